"""Asks live Spark for the answers to a file of cases, and prints the cases with those answers.

    python test/recorders/spark_cases.py test/cases/spark-encoding.jsonl > new.jsonl

The inputs of each case stay as they are. Where a case is a deliberate difference or an error,
our expectation stays too, and what Spark did goes under "spark".
"""

import json
import math
import sys

from pyspark.ml import Pipeline
from pyspark.ml.classification import FMClassificationModel
from pyspark.ml.feature import RFormula
from pyspark.ml.linalg import Vectors, VectorUDT
from pyspark.ml.regression import FMRegressor
from pyspark.sql import DataFrame, SparkSession, types

TYPES = {
    "double": types.DoubleType(),
    "float": types.FloatType(),
    "int": types.IntegerType(),
    "boolean": types.BooleanType(),
    "string": types.StringType(),
    "vector": VectorUDT(),
}
ROW_NUMBER = "__row"
# In the order of the wrapper's arguments.
FM_DEFAULTS = {
    "factorSize": 8,
    "fitLinear": True,
    "regParam": 0.0,
    "miniBatchFraction": 1.0,
    "initStd": 0.01,
    "maxIter": 100,
    "stepSize": 1.0,
    "tol": 1e-6,
    "solver": "adamW",
    "seed": None,
    "thresholds": None,
    "handleInvalid": "error",
}


def to_cell(kind, value):
    if value is None:
        return None
    if kind == "vector":
        return Vectors.dense([float(cell) for cell in value])
    return float(value) if kind in ("double", "float") else value


def to_json(number):
    if number is None or math.isfinite(number):
        return number
    return "NaN" if math.isnan(number) else ("Infinity" if number > 0 else "-Infinity")


def cells_of(value):
    if hasattr(value, "toArray"):
        return [to_json(cell) for cell in value.toArray().tolist()]
    return to_json(value) if isinstance(value, float) else value


def feature_names(metadata):
    cells = [cell for group in metadata["ml_attr"].get("attrs", {}).values() for cell in group]
    return [cell["name"] for cell in sorted(cells, key=lambda cell: cell["idx"])]


def to_frame(spark, table, numbered=False):
    """A case's table as a DataFrame. `numbered` adds a column of row numbers, which shows the rows that are kept."""
    fields = [
        types.StructField(
            column["name"],
            TYPES[column["type"]],
            metadata={"ml_attr": column["mlAttr"]} if "mlAttr" in column else None,
        )
        for column in table
    ]
    cells = [[to_cell(column["type"], value) for value in column["values"]] for column in table]
    if numbered:
        fields.append(types.StructField(ROW_NUMBER, types.IntegerType()))
        cells.append(list(range(len(cells[0]))))
    return spark.createDataFrame(list(zip(*cells)), types.StructType(fields)).coalesce(1)


def encode(spark, case):
    """Spark's answer to a case of RFormula: the names, rows, features, label and metadata."""
    formula = RFormula(**case["params"])
    model = formula.fit(to_frame(spark, case["fit"]))
    output = model.transform(to_frame(spark, case.get("apply", case["fit"]), numbered=True))
    features, label = formula.getFeaturesCol(), formula.getLabelCol()
    rows = output.collect()
    metadata = {"features": output.schema[features].metadata}
    answer = {
        "columns": [name for name in output.columns if name != ROW_NUMBER],
        "names": feature_names(metadata["features"]),
        "rows": [row[ROW_NUMBER] for row in rows],
        "features": [cells_of(row[features]) for row in rows],
    }
    if label in output.columns:
        answer["label"] = [to_json(row[label]) for row in rows]
        metadata["label"] = output.schema[label].metadata
    return {**answer, "metadata": metadata}


def expand(spark, case):
    """The terms into which Spark's parser expands a formula."""
    schema = types.StructType([types.StructField(name, types.DoubleType()) for name in "abycde"])
    parsed = spark._jvm.org.apache.spark.ml.feature.RFormulaParser.parse(case["formula"])
    resolved = parsed.resolve(spark._jsparkSession.parseDataType(schema.json()))
    terms = resolved.terms()
    return {
        "terms": [terms.apply(index).mkString(":") for index in range(terms.size())],
        "intercept": resolved.hasIntercept(),
    }


def regress(spark, case):
    """The weights and predictions of Spark's FMRegressor."""
    regressor = FMRegressor(**case["regressor"])
    if "seed" not in case["regressor"]:
        # PySpark has a default seed of its own. This is the one that Scala and R users get.
        regressor.setSeed(spark._jvm.org.apache.spark.ml.regression.FMRegressor().getSeed())
    pipeline = Pipeline(stages=[RFormula(formula=case["formula"]), regressor]).fit(to_frame(spark, case["fit"]))
    model = pipeline.stages[1]
    return {
        "intercept": model.intercept,
        "linear": model.linear.toArray().tolist(),
        "factors": model.factors.toArray().tolist(),
        "prediction": [row.prediction for row in pipeline.transform(to_frame(spark, case["apply"])).collect()],
    }


def classify(spark, case):
    """Calls what SparkR's spark.fmClassifier calls."""
    params = {**FM_DEFAULTS, **case["params"]}
    thresholds = params["thresholds"]
    if thresholds is not None:
        pair = thresholds if isinstance(thresholds, list) else [1 - thresholds, thresholds]
        params["thresholds"] = spark.sparkContext._gateway.new_array(spark._jvm.double, 2)
        params["thresholds"][0], params["thresholds"][1] = map(float, pair)
    params["seed"] = None if params["seed"] is None else str(params["seed"])
    args = [float(params[name]) if isinstance(usual, float) else params[name] for name, usual in FM_DEFAULTS.items()]
    fit = spark._jvm.org.apache.spark.ml.r.FMClassifierWrapper.fit
    wrapper = fit(to_frame(spark, case["fit"])._jdf, case["formula"], *args)
    model = FMClassificationModel(wrapper.pipeline().stages()[1])
    output = DataFrame(wrapper.transform(to_frame(spark, case["apply"])._jdf), spark)
    rows = output.collect()
    return {
        "features": list(wrapper.features()),
        "labels": list(wrapper.labels()),
        "intercept": model.intercept,
        "linear": cells_of(model.linear),
        "factors": model.factors.toArray().tolist(),
        "objectiveHistory": model.summary().objectiveHistory,
        "totalIterations": model.summary().totalIterations,
        "columns": output.columns,
        **{name: [cells_of(row[name]) for row in rows] for name in ("rawPrediction", "probability", "prediction")},
    }


def record(spark, case):
    """The case with Spark's answer added. The case's keys say which kind it is."""
    if "regressor" in case:
        return {**case, "expect": regress(spark, case)}
    if "fit" not in case:
        return {**case, **expand(spark, case)}
    try:
        answer = (classify if "formula" in case else encode)(spark, case)
    except Exception as error:
        answer = {"error": str(error).splitlines()[0]}
    ours = "differs" in case or "error" in case
    return {**case, "spark" if ours else "expect": answer}


def start_spark(master="local[1]"):
    builder = SparkSession.builder.master(master).config("spark.ui.enabled", "false")
    spark = builder.config("spark.driver.host", "127.0.0.1").getOrCreate()
    spark.conf.set("spark.sql.shuffle.partitions", "1")
    spark.sparkContext.setLogLevel("OFF")
    return spark


def main(path):
    spark = start_spark()
    with open(path, encoding="utf-8") as lines:
        for line in lines:
            case = record(spark, json.loads(line))
            print(json.dumps(case, ensure_ascii=False, separators=(",", ":")))


if __name__ == "__main__":
    main(sys.argv[1])
