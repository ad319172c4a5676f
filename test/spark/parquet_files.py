"""Has Spark read our Parquet outputs in one folder and print what differs, and then write its own files in another.

python test/spark/parquet_files.py OUTPUTS FOLDER
"""

import json
import sys
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(TESTS / "io"), str(TESTS / "recorders")]

import pyarrow.parquet as pq  # noqa: E402
from compare_parquet import differences  # noqa: E402
from make_files import flat_table  # noqa: E402
from spark_cases import start_spark  # noqa: E402

outputs, folder = Path(sys.argv[1]), Path(sys.argv[2])
spark = start_spark()


def read(path):
    return spark.read.parquet(str(path)).toArrow()


print(json.dumps({path.stem: differences(path, read) for path in outputs.glob("*.parquet")}))

table = flat_table(1500)
signed = [name for name in table.column_names if not name.startswith("uint")]
pq.write_table(table.select(signed), folder / "source.parquet")
frame = spark.read.parquet(str(folder / "source.parquet"))
small_pages = {"parquet.page.size": 500, "parquet.dictionary.page.size": 600}
for codec in ["none", "snappy", "gzip", "zstd"]:
    frame.write.options(compression=codec, **small_pages).parquet(str(folder / codec))
frame.write.option("parquet.writer.version", "v2").parquet(str(folder / "v2"))
