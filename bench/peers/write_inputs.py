"""Writes a benchmark's input file with pyarrow or polars, as users' files are written.

    write_inputs.py SOURCE WRITER FORMAT TARGET COPIES

SOURCE is an Arrow file, or `log:ROWS` for the seeded click log below. WRITER is pyarrow or polars, each with its own
defaults. The rows are repeated COPIES times.
"""
import sys

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.feather
import pyarrow.parquet

LETTERS = np.array(list("abcdefghijklmnopqrstuvwxyz_"))


def click_log(rows):
    """The columns of `clicks`, but with integers, rounded numbers, and strings of 2 to 24 letters."""
    random = np.random.default_rng(1)
    columns = {"y": (random.random(rows) < 0.3).astype(np.int64)}
    for index in range(5):
        columns[f"x{index + 1}"] = random.geometric(0.3 / 4**index, rows)
    for index in range(5):
        columns[f"x{index + 6}"] = random.lognormal(index / 2, 1, rows).round(1 + index % 4)
    for index in range(20):
        count = 10 ** (1 + index // 5)
        levels = ["".join(random.choice(LETTERS, random.integers(1, 21))) + str(level) for level in range(count)]
        columns[f"c{index + 1}"] = pa.array(levels).take((count * random.random(rows) ** 3).astype(np.int32))
    return pa.table(columns)


WRITERS = {
    ("pyarrow", "csv"): pyarrow.csv.write_csv,
    ("pyarrow", "parquet"): pyarrow.parquet.write_table,
    ("pyarrow", "arrow"): pyarrow.feather.write_feather,
    ("polars", "csv"): lambda table, path: pl.from_arrow(table).write_csv(path),
    ("polars", "parquet"): lambda table, path: pl.from_arrow(table).write_parquet(path),
    ("polars", "arrow"): lambda table, path: pl.from_arrow(table).write_ipc(path),
}

if __name__ == "__main__":
    source, writer, file_format, target, copies = sys.argv[1:]
    table = click_log(int(source[4:])) if source.startswith("log:") else pyarrow.feather.read_table(source)
    WRITERS[writer, file_format](pa.concat_tables([table] * int(copies)), target)
