"""Has Spark train the forest that the benchmarks score: python train_forest.py ROWS.arrow FORMULA FOLDER

The folder gets `model/`, and Spark's probability of class 1 for each of the rows in `probabilities.json`.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pyarrow.feather
from peer import cached_in_spark
from pyspark.ml import Pipeline
from pyspark.ml.classification import RandomForestClassifier
from pyspark.ml.feature import RFormula


def with_response(table):
    """Replaces `y`, which is noise, by one that the columns explain. Spark prunes trees that learn nothing."""
    numbers = [table[f"x{place}"].to_numpy() for place in range(1, 9)]
    levels = [table[name].combine_chunks().dictionary_encode().indices.to_numpy() for name in "st"]
    signal = sum(np.sin(2 * x) for x in numbers) + sum(codes % 3 - 1 for codes in levels)
    noise = np.random.default_rng(1).normal(size=len(table))
    table = table.set_column(0, "y", pyarrow.array((signal + noise > 0).astype(float)))
    return table.append_column("row", pyarrow.array(range(len(table))))


def main(rows, formula, folder):
    frame = cached_in_spark(with_response(pyarrow.feather.read_table(rows)))
    forest = RandomForestClassifier(numTrees=100, maxDepth=8, seed=1)
    model = Pipeline(stages=[RFormula(formula=formula), forest]).fit(frame)
    # The harness has put an empty file there.
    folder.unlink()
    model.save(str(folder / "model"))
    scored = model.transform(frame).orderBy("row").select("probability").collect()
    (folder / "probabilities.json").write_text(json.dumps([row.probability[1] for row in scored]))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
