"""Has live Spark fill a folder like test/cases/spark-models, in which each case is a model/ and a case.json.

    python test/recorders/spark_models.py train FOLDER    trains and saves new models, and records their output
    python test/recorders/spark_models.py score FOLDER    loads the models that are there, and records their output
"""

import json
import random
import sys
from pathlib import Path

from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml.classification import FMClassifier, LogisticRegression
from pyspark.ml.feature import RFormula
from pyspark.ml.regression import FMRegressor, LinearRegression
from pyspark.ml.wrapper import JavaParams
from pyspark.sql import DataFrame
from spark_cases import cells_of, feature_names, start_spark, to_frame

OUTPUTS = ["features", "label", "f", "l", "rawPrediction", "probability", "prediction"]
NOMINAL = {"type": "nominal", "vals": ["lo", "hi"]}
NAMED_CELLS = {"num_attrs": 2, "attrs": {"numeric": [{"idx": 0, "name": "u"}, {"idx": 1, "name": "w"}]}}


def random_table(rows):
    draw = random.Random(rows)
    columns = [
        ("y", "string", lambda: draw.choice(["no", "no", "yes"]), None),
        ("k", "int", lambda: draw.choice([10, 10, 9, 8]), None),
        ("s", "string", lambda: draw.choice(["a", "b", "\ufeffé", "東京"]), None),
        ("one", "string", lambda: "only", None),
        ("x", "double", lambda: draw.gauss(0, 1), None),
        ("b", "boolean", lambda: draw.random() < 0.5, None),
        ("n", "double", lambda: draw.randrange(2), NOMINAL),
        ("v", "vector", lambda: [draw.random(), draw.random()], NAMED_CELLS),
        ("zero", "double", lambda: 0, None),
    ]
    return [
        {"name": name, "type": kind, "values": [cell() for _ in range(rows)], **({"mlAttr": attr} if attr else {})}
        for name, kind, cell, attr in columns
    ]


def estimators():
    def pipeline(formula, *stages, **params):
        return Pipeline(stages=[RFormula(formula=formula, **params), *stages])

    lasso = {"regParam": 0.08, "elasticNetParam": 1.0, "maxIter": 5}
    return {
        "metadata": RFormula(formula="k ~ v + v:s + n:x + b + one:x", forceIndexLabel=True),
        "multinomial": pipeline(
            "k ~ s + x + v", LogisticRegression(thresholds=[0.6, 0.2, 0.2], **lasso), forceIndexLabel=True
        ),
        "threshold": pipeline("y ~ x + b", LogisticRegression(threshold=0.35, maxIter=5)),
        "one-class": pipeline("zero ~ x", LogisticRegression()),
        "lasso": pipeline("x ~ v + n + b", LinearRegression(**lasso)),
        "fm-classifier": pipeline("y ~ x + v", FMClassifier(maxIter=3, fitLinear=False, thresholds=[0.7, 0.3])),
        "fm-regressor": pipeline("x ~ v + b", FMRegressor(maxIter=3, stepSize=0.1, seed=-(2**63))),
    }


def output_of(table, case):
    inputs = [column["name"] for column in case["apply"]]
    rows = table.collect()
    made = [name for name in OUTPUTS if name in table.columns and name not in inputs]
    names = {"names": feature_names(table.schema["features"].metadata)} if "features" in made else {}
    return {**case, **names, "expect": {name: [cells_of(row[name]) for row in rows] for name in made}}


def train(spark, folder):
    case = {"apply": random_table(12)}
    for name, estimator in estimators().items():
        model = estimator.fit(to_frame(spark, random_table(60)))
        model.save(str(folder / name / "model"))
        yield folder / name, output_of(model.transform(to_frame(spark, case["apply"])), case)
    # SparkR's spark.fmRegressor passes its options by place.
    options = [2, True, 0.0, 1.0, 0.01, 3, 0.1, 1e-6, "adamW", "1", "alphabetAsc"]
    training = to_frame(spark, random_table(60))._jdf
    wrapper = spark._jvm.org.apache.spark.ml.r.FMRegressorWrapper.fit(training, "x ~ s + b", *options)
    wrapper.save(str(folder / "sparkr-regressor" / "model"))
    scored = DataFrame(wrapper.transform(to_frame(spark, case["apply"])._jdf), spark).drop("label")
    yield folder / "sparkr-regressor", output_of(scored, case)


def score(spark, folder):
    for path in sorted(folder.iterdir()):
        case = json.loads((path / "case.json").read_text(encoding="utf-8"))
        if "apply" not in case:
            continue
        frame, saved = to_frame(spark, case["apply"]), path / "model"
        if (saved / "rMetadata").exists():
            wrapper = spark._jvm.org.apache.spark.ml.r.RWrappers.load(str(saved))
            yield path, output_of(DataFrame(wrapper.transform(frame._jdf), spark).drop("label"), case)
            continue
        stage = load(spark, saved)
        yield path, output_of((stage.fit(frame) if hasattr(stage, "fit") else stage).transform(frame), case)


def load(spark, path):
    name = json.loads(next(path.glob("metadata/part-*")).read_text(encoding="utf-8"))["class"]
    if "Pipeline" in name:
        return (PipelineModel if name.endswith("Model") else Pipeline).load(str(path))
    return JavaParams._from_java(getattr(spark._jvm, name).load(str(path)))


if __name__ == "__main__":
    for path, case in {"train": train, "score": score}[sys.argv[1]](start_spark(), Path(sys.argv[2]).resolve()):
        (path / "case.json").write_text(json.dumps(case, ensure_ascii=False), encoding="utf-8")
