"""Writes a file for each column type of pyarrow and polars, in each format that can hold it. Each has the columns
`y`, `it` and `x`. With `compare`, it instead prints the outputs whose `it` differs from that of their input.

python test/io/make_types.py write|compare FOLDER
"""

import json
import os
import re
import sys
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from uuid import UUID

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

LONG = "a text of more than twelve bytes, é"
TEXTS = ["1.10", "skipped", None, LONG]
BYTES = [b"\0\xff", b"", None, LONG.encode()]
LISTS = [[1, None], [7], None, []]
MOMENTS = [datetime(9999, 12, 31, 23, 59, 59, 999999), datetime(1970, 1, 1), None, datetime(1, 1, 1)]


def coded(values, kind, codes=(1, 0, None, 1), ordered=False):
    return pa.DictionaryArray.from_arrays(pa.array(codes, pa.int8()), pa.array(values, kind), ordered=ordered)


def decimals(kind):
    return pa.array([Decimal("-1.10"), Decimal(0), None, Decimal("0.05")], kind)


COLUMNS = {
    "null": pa.nulls(4),
    "bool": pa.array([True, True, None, False]),
    "int8": pa.array([-128, 0, None, 127], pa.int8()),
    "uint64": pa.array([2**64 - 1, 0, None, 2**53 + 1], pa.uint64()),
    "float16": pa.array([0.5, 0, None, -2], pa.float16()),
    "float32": pa.array([0.1, 0, None, -1e30], pa.float32()),
    "decimal32": decimals(pa.decimal32(5, 2)),
    "decimal64": decimals(pa.decimal64(12, 2)),
    "decimal128": decimals(pa.decimal128(30, 2)),
    "decimal256": decimals(pa.decimal256(50, 2)),
    "string": pa.array(TEXTS),
    "large_string": pa.array(TEXTS, pa.large_string()),
    "string_view": pa.array(TEXTS, pa.string_view()),
    "binary": pa.array(BYTES),
    "large_binary": pa.array(BYTES, pa.large_binary()),
    "binary_view": pa.array(BYTES, pa.binary_view()),
    "fixed_binary": pa.array([b"\0\1", b"ab", None, b"\xfe\xff"], pa.binary(2)),
    "uuid": pa.array([UUID(int=n * 2**100 + 5).bytes if n else None for n in (1, 2, 0, 3)], pa.uuid()),
    "json": pa.array(['{"a":1}', "2", None, "[]"], pa.json_()),
    "date32": pa.array([date(9999, 12, 31), date(1970, 1, 1), None, date(1, 1, 1)]),
    "date64": pa.array([date(9999, 12, 31), date(1970, 1, 1), None, date(1, 1, 1)], pa.date64()),
    "time32": pa.array([time(23, 59, 59), time(0), None, time(1, 2, 3)], pa.time32("s")),
    "time64": pa.array([86399_999_999_999, 0, None, 3723 * 10**9], pa.time64("ns")),
    "timestamp_s": pa.array([1, 0, None, -1], pa.timestamp("s")),
    "timestamp_us": pa.array(MOMENTS, pa.timestamp("us")),
    "timestamp_zone": pa.array([1, 0, None, -1], pa.timestamp("ns", "Asia/Kolkata")),
    "list_of_seconds": pa.array([[1, None], [0], None, [-1]], pa.list_(pa.timestamp("s"))),
    "duration": pa.array([timedelta(1, 2, 3), timedelta(0), None, timedelta(seconds=-1.5)]),
    "interval": pa.array([(14, 3, 1500_000_000), (0, 0, 0), None, (-1, 0, 0)], pa.month_day_nano_interval()),
    "list": pa.array(LISTS),
    "large_list": pa.array(LISTS, pa.large_list(pa.int64())),
    "list_view": pa.array(LISTS, pa.list_view(pa.int64())),
    "fixed_list": pa.array([[1, None], [3, 4], [5, 6], [7, 8]], pa.list_(pa.int16(), 2)),
    "list_of_views": pa.array([[LONG, None], ["b"], None, []], pa.list_(pa.string_view())),
    "list_of_coded": pa.ListArray.from_arrays([0, 1, 2, 2, 4], coded(["a", "b"], pa.string())),
    "struct": pa.array([{"a": 1, "b": LONG}, {"a": 0, "b": ""}, None, {"a": None, "b": 'c"'}]),
    "struct_of_views": pa.StructArray.from_arrays([pa.array(TEXTS, pa.string_view())], ["a"]),
    "map": pa.array([[("a", 1), ("b", None)], [("c", 2)], None, []], pa.map_(pa.string(), pa.int32())),
    "union": pa.UnionArray.from_sparse(pa.array([0, 1, 0, 1], pa.int8()), [pa.array([1, 2, 3, 4]), pa.array(TEXTS)]),
    "coded_string": coded(["a", "b"], pa.string(), ordered=True),
    "coded_view": coded(["a", LONG], pa.string_view()),
    "coded_int": coded([2**60, 2**60 + 1], pa.int64()),
    "coded_float": coded([0.5, 1.5], pa.float64()),
    "coded_bool": coded([False, True], pa.bool_()),
    "coded_date": coded([date(2020, 1, 1), date(2024, 2, 29)], pa.date32()),
    "coded_decimal": coded([Decimal("1.10"), Decimal("2.50")], pa.decimal128(5, 2)),
    "coded_binary": coded([b"a", b"\xff"], pa.binary()),
    "run_ends": pa.RunEndEncodedArray.from_arrays([2, 4], pa.array(["a", LONG], pa.string_view())),
    "list_of_run_ends": pa.ListArray.from_arrays([0, 1, 2, 2, 4], pa.RunEndEncodedArray.from_arrays([4], [1.5])),
}
POLARS = {
    "int128": pl.Series([2**100, 0, None, -1], dtype=pl.Int128),
    "list_of_int128": pl.Series([[2**100], [0], None, []], dtype=pl.List(pl.Int128)),
    "polars_string": pl.Series(TEXTS),
    "polars_enum": pl.Series(["b", "a", None, "b"], dtype=pl.Enum(["b", "a"])),
    "polars_list": pl.Series([[LONG, None], ["b"], None, []]),
    "polars_binary": pl.Series(BYTES),
}
DUCKDB = {
    "duckdb_uuid": "'00000000-0000-0000-0000-0000000000ff'::UUID",
    "duckdb_interval": "INTERVAL '14 months 3 days 1.5 seconds'",
    "duckdb_time_zone": "'01:02:03+00'::TIMETZ",
    "duckdb_variant": "{'a': 1}::VARIANT",
}
# The second row is to be skipped, so that the others are picked out of their chunk.
Y, X = [1.0, 2.0, 3.0, 4.0], [5.0, None, 7.0, 8.0]


def write():
    for name, column in COLUMNS.items():
        table = pa.table({"y": Y, "it": column, "x": X})
        for extension, writer in [("arrow", pa.ipc.new_file), ("arrows", pa.ipc.new_stream)]:
            with writer(f"{name}.{extension}", table.schema) as out:
                out.write(table)
        try:
            pq.write_table(table, f"{name}.parquet")
        except pa.ArrowException:
            Path(f"{name}.parquet").unlink(missing_ok=True)
    for name, column in POLARS.items():
        frame = pl.DataFrame({"y": Y, "it": column, "x": X})
        frame.write_ipc(f"{name}.arrow")
        frame.write_parquet(f"{name}.parquet")
    plain = pa.table({"y": Y, "x": X})  # noqa: F841
    for name, value in DUCKDB.items():
        duckdb.sql(f"COPY (SELECT y, {value} AS it, x FROM plain) TO '{name}.parquet'")
    steps = "(hash(i) % 4294967296)::BIGINT"
    cells = f"IF(i % 7 = 0, NULL, {steps} - 2147483648)::INT AS it, {steps}::UINTEGER AS u, [it, 1] AS l, i AS x"
    os.mkdir("deltas")
    for version in ("V1", "V2"):
        query = f"SELECT {cells} FROM range(3000) t(i)"
        duckdb.sql(f"COPY ({query}) TO 'deltas/{version}.parquet' (PARQUET_VERSION {version}, DICTIONARY_SIZE_LIMIT 0)")
    nested = pa.array([[moment] for moment in MOMENTS], pa.list_(pa.timestamp("us")))
    for name, column, keeps_schema in [("int96", COLUMNS["timestamp_us"], False), ("list_of_int96", nested, False)]:
        table = pa.table({"y": Y, "it": column, "x": X})
        pq.write_table(table, f"{name}.parquet", use_deprecated_int96_timestamps=True, store_schema=keeps_schema)
    table = pa.table({"y": Y, "it": COLUMNS["timestamp_zone"], "x": X})
    pq.write_table(table, "int96_nanoseconds.parquet", use_deprecated_int96_timestamps=True)
    os.mkdir("mixed")
    hidden = pa.RunEndEncodedArray.from_arrays([1, 2, 3, 4], coded(["c", "d"], pa.string()))
    columns = [COLUMNS["run_ends"], Y, COLUMNS["string_view"], hidden, COLUMNS["coded_string"], COLUMNS["list_view"], X]
    table = pa.table(columns, ["a", "y", "view", "b", "coded", "c", "x"])
    for extension, writer in [("arrow", pa.ipc.new_file), ("arrows", pa.ipc.new_stream)]:
        with writer(f"mixed/a.{extension}", table.schema, options=pa.ipc.IpcWriteOptions(compression="lz4")) as out:
            out.write_table(table, max_chunksize=3)
    frame = pl.from_arrow(table.select(["y", "view", "coded", "x"])).insert_column(1, POLARS["int128"].alias("a"))
    frame.write_parquet("mixed/a.parquet")


def read(path, unit="us"):
    if path.suffix == ".parquet":
        return pq.read_table(path, coerce_int96_timestamp_unit=unit)["it"]
    return (pa.ipc.open_file if path.suffix == ".arrow" else pa.ipc.open_stream)(path).read_all()["it"]


def cells(column):
    """Python's own times have no nanoseconds, so those are compared as integers."""
    return (column.cast(pa.int64()) if getattr(column.type, "unit", None) == "ns" else column).to_pylist()


def compare():
    """An output is named after its input, as in `out/int8.arrow.parquet`. Views, codes and units may change."""
    differences = {}
    for path in sorted(Path("out").iterdir()):
        source, written = read(Path(path.stem), "ns" if "nanoseconds" in path.stem else "us"), read(path)
        expected = [cells(source)[row] for row in (0, 2, 3)]
        is_recoded = re.search(r"view|dictionary|\[s\]|^date64|^int96_", f"{path.name[:6]} {source.type}")
        if cells(written) != expected or not (is_recoded or written.type == source.type):
            differences[path.name] = f"{written.type} {cells(written)}, not {source.type} {expected}"
    print(json.dumps(differences))


if __name__ == "__main__":
    os.chdir(sys.argv[2])
    {"write": write, "compare": compare}[sys.argv[1]]()
