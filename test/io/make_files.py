"""Fills a folder with Parquet and Arrow files of generated values, as pyarrow, polars and DuckDB write them.

    python test/io/make_files.py parts FOLDER     for parquet-parts.test.ts
    python test/io/make_files.py writer FOLDER    for parquet-writer.test.ts
    python test/io/make_files.py fuzz FOLDER      for fuzz-parts.test.ts

A column whose name begins with "other" has a type that only the Parquet library reads.
"""

import decimal
import os
import sys

import duckdb
import numpy as np
import polars
import pyarrow as pa
import pyarrow.parquet as pq

random = np.random.default_rng(1)

NUMBERS = [f"{sign}int{bits}" for sign in ["", "u"] for bits in [8, 16, 32, 64]] + ["float32", "float64"]
WORDS = [
    "",
    "a",
    "é",
    "東京",
    "\ufeffmarked",
    "twelve bytes",
    "thirteen byte",
    "🙂 and more than thirty-two bytes of text",
]
ODD_FLOATS = [0.0, -0.0, np.nan, -np.nan, np.inf, -np.inf, 1e-45]
VECTOR = pa.struct(
    [
        pa.field("type", pa.int8(), nullable=False),
        ("size", pa.int32()),
        ("indices", pa.list_(pa.field("element", pa.int32(), nullable=False))),
        ("values", pa.list_(pa.field("element", pa.float64(), nullable=False))),
    ]
)


def numbers(kind, rows):
    """Numbers of random bits, which include NaNs with payloads. The first third repeats a few edge values, so that a
    small dictionary overflows only part-way through the column."""
    values = np.frombuffer(random.bytes(rows * np.dtype(kind).itemsize), kind).copy()
    edges = ODD_FLOATS if "float" in kind else [0, 1, np.iinfo(kind).min, np.iinfo(kind).max]
    values[: rows // 3] = random.choice(np.array(edges, kind), rows // 3)
    return values


def texts(rows):
    words = [WORDS[at] for at in random.integers(len(WORDS), size=rows)]
    return [
        word if row < rows // 3 else word * (900 if row % 997 == 0 else 1) + str(row) for row, word in enumerate(words)
    ]


def flat_table(rows, nulls=("required", "none", "some", "runs", "all")):
    """A column of each flat type for each pattern of nulls, with names such as `int8_some`."""
    masks = {
        "some": random.random(rows) < 0.3,
        "runs": np.arange(rows) * 7 // rows % 2 == 0,
        "all": np.ones(rows, bool),
    }
    fields, columns = [], []
    for pattern in nulls:
        mask = masks.get(pattern)
        own = {kind: pa.array(numbers(kind, rows), mask=mask) for kind in NUMBERS}
        own["bool"] = pa.array((random.random(rows) < 0.5) | (np.arange(rows) < rows // 3), mask=mask)
        for kind in [pa.string(), pa.large_string(), pa.string_view()]:
            own[str(kind)] = pa.array(texts(rows), pa.string(), mask=mask).cast(kind)
        own["category"] = pa.array(texts(rows), pa.string(), mask=mask).dictionary_encode()
        own["few"] = pa.array(random.choice(WORDS, rows).tolist(), pa.string(), mask=mask)
        own["constant"] = pa.array(np.full(rows, 2.5), mask=mask)
        fields += [pa.field(f"{name}_{pattern}", column.type, pattern != "required") for name, column in own.items()]
        columns += own.values()
    return pa.table(columns, pa.schema(fields))


def with_others(table):
    """Inserts columns of the types that only the Parquet library reads."""
    rows = range(len(table))
    others = {
        "time": pa.array([None if row % 5 == 0 else row * 10**9 for row in rows], pa.timestamp("us")),
        "date": pa.array(rows, pa.int32()).cast(pa.date32()),
        "decimal": pa.array([decimal.Decimal(row) / 100 for row in rows], pa.decimal128(12, 2)),
        "bytes": pa.array([bytes([255, row % 256]) for row in rows]),
        "list": pa.array([None if row % 7 == 0 else [row] * (row % 3) for row in rows]),
        "struct": pa.array([{"a": row, "b": None if row % 2 else "b"} for row in rows]),
    }
    for at, (name, column) in enumerate(others.items()):
        table = table.add_column(2 * at, f"other_{name}", column)
    return table


def write_arrow(table, name, compression=None, rows=None):
    with pa.ipc.new_file(name, table.schema, options=pa.ipc.IpcWriteOptions(compression=compression)) as writer:
        writer.write_table(table, rows)


def write_duckdb(table, name, options):
    duckdb.from_arrow(table).create_view("source")
    duckdb.sql(f"COPY source TO '{name}' ({options})")


def parts():
    table = flat_table(1500)
    small_pages = {"data_page_size": 300, "write_batch_size": 37, "dictionary_pagesize_limit": 600}
    for codec in ["none", "snappy", "gzip", "zstd"]:
        for version in [1, 2]:
            options = {"compression": codec, "data_page_version": f"{version}.0", "write_page_checksum": version == 2}
            pq.write_table(table, f"pyarrow-{codec}-v{version}.parquet", **options, **small_pages)
    pq.write_table(table, "pyarrow-default.parquet")
    pq.write_table(table, "pyarrow-plain.parquet", use_dictionary=False, store_schema=False)
    pq.write_table(table.slice(400, 300), "pyarrow-groups.parquet", row_group_size=23)
    for codec in ["uncompressed", "snappy", "gzip", "zstd"]:
        polars.from_arrow(table).write_parquet(f"polars-{codec}.parquet", compression=codec, data_page_size=2000)
        write_duckdb(table, f"duckdb-{codec}.parquet", f"COMPRESSION {codec}, PARQUET_VERSION V1")
    coded = pa.DictionaryArray.from_arrays(random.integers(3, size=len(table), dtype="int8"), [0.5, 1.5, 2.5])
    for codec in [None, "lz4", "zstd"]:
        write_arrow(
            with_others(table).append_column("coded_numbers", coded), f"pyarrow-{codec}.arrow".lower(), codec, 1000
        )
        polars.from_arrow(table).write_ipc(f"polars-{codec}.arrow".lower(), compression=codec or "uncompressed")

    some = flat_table(1500, ["some"])
    pq.write_table(with_others(some), "mixed.parquet", **small_pages)
    pq.write_table(some, "brotli.parquet", compression="brotli")
    pq.write_table(some, "lz4.parquet", compression="lz4")
    encodings = {"int64_some": "DELTA_BINARY_PACKED", "float64_some": "BYTE_STREAM_SPLIT"}
    encodings |= {"string_some": "DELTA_BYTE_ARRAY", "large_string_some": "DELTA_LENGTH_BYTE_ARRAY"}
    pq.write_table(some, "encodings.parquet", use_dictionary=False, column_encoding=encodings)
    write_duckdb(
        some.select(["int64_some", "float64_some", "bool_some", "few_some"]), "duckdb-v2.parquet", "PARQUET_VERSION V2"
    )

    rows = 280_000
    large = pa.table(
        {
            "x": pa.array(numbers("float64", rows), mask=random.random(rows) < 0.1),
            "wide_codes": random.integers(70_000, size=rows, dtype="int32"),
            "s": pa.array(texts(rows), mask=np.arange(rows) // 50_000 == 2),
            "b": pa.array(random.random(rows) < 0.5, mask=random.random(rows) < 0.001),
        }
    )
    pq.write_table(large, "large-group.parquet")
    pq.write_table(large, "large-pages.parquet", compression="zstd", data_page_size=2**26, max_rows_per_page=rows)


def writer():
    def sparse(size, indices):
        return {"type": 0, "size": size, "indices": indices, "values": numbers("float64", len(indices))}

    rows = 300
    table = with_others(flat_table(rows, ["required", "some", "all"]))
    pair = pa.list_(pa.field("element", pa.float64(), nullable=False), 2)
    dense = {"type": 1, "size": None, "indices": None, "values": [1.5, -0.0]}
    columns = {
        "y": pa.array(numbers("float64", rows), mask=np.arange(rows) % 9 == 4),
        "x": np.where(np.arange(rows) % 40 < 25, numbers("float64", rows), 0),
        "zero": np.zeros(rows),
        "nothing": pa.nulls(rows, pa.float64()),
        "high": pa.array([sparse(2**31 - 1, [2**22 - 1, 2**22, 2**31 - 2][: row % 4]) for row in range(rows)], VECTOR),
        "edge": pa.array([sparse(2**22, [0, 2**22 - 1]) for _ in range(rows)], VECTOR),
        "either": pa.array([[None, dense, sparse(2, [1])][row % 3] for row in range(rows)], VECTOR),
        "pair": pa.array([[row, -0.0] for row in range(rows)], pair),
    }
    for name, column in columns.items():
        table = table.append_column(name, pa.array(column))
    write_arrow(table, "kinds.arrow", rows=200)

    def cycling(distinct, rows=5):
        """Each index and value comes often enough that the writer tries a dictionary."""
        values = np.repeat(random.random(distinct), rows).reshape(rows, -1)
        return pa.array(
            [{"type": 0, "size": distinct, "indices": np.arange(distinct), "values": own} for own in values], VECTOR
        )

    write_arrow(pa.table({f"v{distinct}": cycling(distinct) for distinct in [65_535, 65_536]}), "distinct.arrow")
    rows = 70_000
    write_arrow(pa.table({"y": random.random(rows), "x": random.random(rows), "k": np.arange(rows) % 3}), "long.arrow")


def fuzz():
    names = ["int8_some", "int64_required", "float64_some", "bool_some", "string_some", "few_required", "category_some"]
    table = flat_table(150, ["required", "some"]).select(names)
    pages = {"data_page_size": 200, "write_batch_size": 50, "dictionary_pagesize_limit": 200, "write_statistics": False}
    for codec in ["none", "snappy", "gzip", "zstd"]:
        for version in [1, 2]:
            pq.write_table(
                table, f"{codec}-v{version}.parquet", compression=codec, data_page_version=f"{version}.0", **pages
            )
    polars.from_arrow(table).write_parquet("polars.parquet", statistics=False)
    write_duckdb(table, "duckdb.parquet", "COMPRESSION uncompressed")
    for name, codec, version in [("none", "none", "1.0"), ("snappy", "snappy", "2.0"), ("library", "brotli", "1.0")]:
        options = {"compression": codec, "data_page_version": version, "write_page_checksum": True}
        pq.write_table(with_others(table), f"checksums-{name}.parquet", **options, **pages)
    table = flat_table(150, ["required", "some"]).select([*names, "string_view_some", "large_string_required"])
    for codec in [None, "lz4", "zstd"]:
        write_arrow(table, f"pyarrow-{codec}.arrow".lower(), codec)
        polars.from_arrow(table).write_ipc(f"polars-{codec}.arrow".lower(), compression=codec or "uncompressed")


if __name__ == "__main__":
    os.chdir(sys.argv[2])
    {"parts": parts, "writer": writer, "fuzz": fuzz}[sys.argv[1]]()
