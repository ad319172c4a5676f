"""Asks live Spark for the answers to a file of cases, and prints the cases with those answers.

    python test/recorders/spark_cases.py test/cases/spark-encoding.jsonl > new.jsonl

The inputs of each case stay as they are. Where a case is a deliberate difference or an error,
our expectation stays too, and what Spark did goes under "spark".
"""

import json
import math
import sys

from pyspark.ml import Pipeline
from pyspark.ml.feature import RFormula
from pyspark.ml.linalg import Vectors, VectorUDT
from pyspark.ml.regression import FMRegressor
from pyspark.sql import SparkSession, types

TYPES = {
    "double": types.DoubleType(),
    "float": types.FloatType(),
    "int": types.IntegerType(),
    "boolean": types.BooleanType(),
    "string": types.StringType(),
    "vector": VectorUDT(),
}
ROW_NUMBER = "__row"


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


def to_frame(spark, table, numbered=False):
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
    formula = RFormula(**case["params"])
    model = formula.fit(to_frame(spark, case["fit"]))
    output = model.transform(to_frame(spark, case.get("apply", case["fit"]), numbered=True))
    features, label = formula.getFeaturesCol(), formula.getLabelCol()
    rows = output.collect()
    metadata = {"features": output.schema[features].metadata}
    groups = metadata["features"]["ml_attr"].get("attrs", {}).values()
    cells = sorted((cell for group in groups for cell in group), key=lambda cell: cell["idx"])
    answer = {
        "columns": [name for name in output.columns if name != ROW_NUMBER],
        "names": [cell["name"] for cell in cells],
        "rows": [row[ROW_NUMBER] for row in rows],
        "features": [[to_json(cell) for cell in row[features].toArray().tolist()] for row in rows],
    }
    if label in output.columns:
        answer["label"] = [to_json(row[label]) for row in rows]
        metadata["label"] = output.schema[label].metadata
    return {**answer, "metadata": metadata}


def expand(spark, case):
    schema = types.StructType([types.StructField(name, types.DoubleType()) for name in "abycde"])
    parsed = spark._jvm.org.apache.spark.ml.feature.RFormulaParser.parse(case["formula"])
    resolved = parsed.resolve(spark._jsparkSession.parseDataType(schema.json()))
    terms = resolved.terms()
    return {
        "terms": [terms.apply(index).mkString(":") for index in range(terms.size())],
        "intercept": resolved.hasIntercept(),
    }


def regress(spark, case):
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


def record(spark, case):
    if "regressor" in case:
        return {**case, "expect": regress(spark, case)}
    if "fit" not in case:
        return {**case, **expand(spark, case)}
    try:
        answer = encode(spark, case)
    except Exception as error:
        answer = {"error": str(error).splitlines()[0]}
    ours = "differs" in case or "error" in case
    return {**case, "spark" if ours else "expect": answer}


def main(path):
    spark = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false").getOrCreate()
    spark.conf.set("spark.sql.shuffle.partitions", "1")
    spark.sparkContext.setLogLevel("OFF")
    with open(path, encoding="utf-8") as lines:
        for line in lines:
            case = record(spark, json.loads(line))
            print(json.dumps(case, ensure_ascii=False, separators=(",", ":")))


if __name__ == "__main__":
    main(sys.argv[1])
