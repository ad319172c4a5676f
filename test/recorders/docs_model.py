"""Saves the model that docs/spark.md loads, fitted on made-up customers.

    python test/recorders/docs_model.py docs/churn-model
"""

import random
import sys
from pathlib import Path

from pyspark.ml import Pipeline
from pyspark.ml.classification import RandomForestClassifier
from pyspark.ml.feature import IndexToString, StringIndexer, VectorAssembler
from spark_cases import start_spark


def customer(draw):
    plan, months, calls = draw.choice(["basic", "plus", "pro"]), draw.randint(1, 48), draw.randint(0, 6)
    leaves = calls - months / 12 + 2 * (plan == "basic") + draw.gauss(0, 1) > 2.5
    return plan, months, calls, "leaves" if leaves else "stays"


def main(folder):
    draw = random.Random(1)
    frame = start_spark().createDataFrame([customer(draw) for _ in range(500)], ["plan", "months", "calls", "outcome"])
    stages = [
        StringIndexer(inputCols=["plan", "outcome"], outputCols=["planIndex", "label"]),
        VectorAssembler(inputCols=["planIndex", "months", "calls"], outputCol="features"),
        RandomForestClassifier(numTrees=5, maxDepth=3, seed=1),
        IndexToString(inputCol="prediction", outputCol="verdict", labels=["stays", "leaves"]),
    ]
    model = Pipeline(stages=stages).fit(frame)
    model.write().overwrite().save(str(folder))
    print(model.transform(frame.sparkSession.createDataFrame([("basic", 3, 4)], frame.columns[:3])).first())
    # Checksums are not needed, and short names keep the paths within what Windows allows.
    for file in [file for file in folder.rglob("*") if file.is_file()]:
        if file.name.startswith("part-"):
            file.rename(file.with_name(file.name[:10] + (".parquet" if file.suffix == ".parquet" else "")))
        else:
            file.unlink()


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
