"""Saves one table with declared levels as pandas, polars and DuckDB do, into the folder that is its argument."""

import os
import sys

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa

os.chdir(sys.argv[1])
LEVELS = ["low", "unused", "mid", "high"]
# The first row groups lack some levels, and the rows come in another order than the levels.
grades = ["high"] * 50 + ["mid"] * 50 + ["low", "mid"] * 50
frame = pd.DataFrame(
    {
        "g": pd.Categorical(grades, LEVELS),
        "o": pd.Categorical(grades, LEVELS, ordered=True),
        "n": pd.Categorical([20, 10, 30, 10] * 50, [30, 5, 10, 20]),
        "b": pd.Categorical([False, True] * 100, [True, False]),
        "s": grades,
    }
)
frame.to_feather("pandas.feather", chunksize=40)
frame.to_parquet("pandas.parquet", row_group_size=40)
frame.to_parquet("pandas-plain.parquet", use_dictionary=False)
frame.to_csv("pandas.csv", index=False)

enums = pl.DataFrame({"g": pl.Series(grades, dtype=pl.Enum(LEVELS)), "s": grades})
enums.write_ipc("polars.feather")
enums.write_parquet("polars.parquet", row_group_size=40)

result = duckdb.sql(f"select s::enum({', '.join(map(repr, LEVELS))}) as g, s from frame")
result.write_parquet("duckdb.parquet")
table = pa.table(result)
with pa.ipc.new_stream("duckdb.arrows", table.schema) as writer:
    writer.write_table(table)
