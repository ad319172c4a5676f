"""Reads each NAME.parquet of a folder with pyarrow, polars and DuckDB, and prints what differs as JSON.

A reader must give the same types, metadata and bits as for NAME.library, which the Parquet library wrote, and its
labels and features must be those of NAME.arrow.
"""

import json
import sys
from pathlib import Path

import duckdb
import polars
import pyarrow as pa
import pyarrow.parquet as pq

READERS = {
    "pyarrow": pq.read_table,
    "polars": lambda path: polars.read_parquet(path).to_arrow(),
    "duckdb": lambda path: duckdb.read_parquet(str(path)).to_arrow_table(),
}


def contents(array):
    """An array's nulls, list lengths and bits, in a form that does not depend on its kind of list."""
    present = array.drop_null() if array.null_count and not pa.types.is_string_view(array.type) else array
    if pa.types.is_struct(array.type):
        own = [contents(child) for child in present.flatten()]
    elif pa.types.is_nested(array.type):
        own = [present.value_lengths().to_pylist(), contents(present.flatten())]
    elif pa.types.is_floating(array.type) or pa.types.is_integer(array.type):
        own = present.to_numpy().tobytes()
    else:
        own = present.to_pylist()
    return [array.is_null().to_numpy(zero_copy_only=False).tobytes(), own]


def differing(table, other, names):
    return [name for name in names if contents(table[name].combine_chunks()) != contents(other[name].combine_chunks())]


def differences(path, read):
    """The names of the columns that `read` gets wrong from our file, or `schema` if the schemas differ."""
    ours, library = read(path), read(path.with_suffix(".library"))
    ours.validate(full=True)
    if not ours.schema.equals(library.schema, check_metadata=True):
        return ["schema"]
    arrow = pa.ipc.open_file(path.with_suffix(".arrow")).read_all()
    added = [name for name in arrow.column_names if name in ["label", "features"]]
    return differing(ours, library, ours.column_names) + differing(ours, arrow, added)


if __name__ == "__main__":
    paths = sorted(Path(sys.argv[1]).glob("*.parquet"))
    print(json.dumps({path.stem: {name: differences(path, read) for name, read in READERS.items()} for path in paths}))
