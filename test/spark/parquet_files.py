"""Has Spark read our Parquet outputs in one folder and print what differs, and then write its own files in another.
It also trains on each file of a third folder, and prints what it finds in that file and what it learns.

python test/spark/parquet_files.py OUTPUTS FOLDER TRAINING
"""

import json
import sys
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(TESTS / "io"), str(TESTS / "recorders")]

import pyarrow as pa  # noqa: E402
import pyarrow.parquet as pq  # noqa: E402
from compare_parquet import differences  # noqa: E402
from make_files import flat_table  # noqa: E402
from pyspark.ml.classification import LogisticRegression  # noqa: E402
from pyspark.ml.linalg import VectorUDT  # noqa: E402
from pyspark.sql.functions import col, unwrap_udt  # noqa: E402
from spark_cases import start_spark  # noqa: E402

outputs, folder, training = map(Path, sys.argv[1:])
spark = start_spark()
VECTOR_STRUCT = "struct<type:tinyint,size:int,indices:array<int>,values:array<double>>"


def read(path):
    """The file as Spark reads it, less the metadata and the vector type that only our footer gives."""
    frame = spark.read.parquet(str(path))
    columns = [
        unwrap_udt(col(name)).cast(VECTOR_STRUCT) if isinstance(field.dataType, VectorUDT) else col(name)
        for name, field in zip(frame.columns, frame.schema.fields)
    ]
    table = frame.select([column.alias(name) for column, name in zip(columns, frame.columns)]).toArrow()
    return pa.table(table.columns, table.column_names)


def train(path):
    frame = spark.read.parquet(str(path))
    attributes = frame.schema["features"].metadata["ml_attr"]["attrs"].values()
    return {
        "names": [cell["name"] for cell in sorted(sum(attributes, []), key=lambda cell: cell["idx"])],
        "classes": frame.schema["label"].metadata["ml_attr"]["vals"],
        "rows": [row.features.toArray().tolist() for row in frame.collect()],
        "weights": LogisticRegression(maxIter=3).fit(frame).coefficients.toArray().tolist(),
    }


answer = {
    "differences": {path.stem: differences(path, read) for path in outputs.glob("*.parquet")},
    "trained": {path.stem: train(path) for path in training.glob("*.parquet")},
}
print(json.dumps(answer))

table = flat_table(1500)
signed = [name for name in table.column_names if not name.startswith("uint")]
pq.write_table(table.select(signed), folder / "source.parquet")
frame = spark.read.parquet(str(folder / "source.parquet"))
small_pages = {"parquet.page.size": 500, "parquet.dictionary.page.size": 600}
for codec in ["none", "snappy", "gzip", "zstd"]:
    frame.write.options(compression=codec, **small_pages).parquet(str(folder / codec))
frame.write.option("parquet.writer.version", "v2").parquet(str(folder / "v2"))
