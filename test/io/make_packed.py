"""Writes workbooks, archives and files of formats that are not read, as other programs do.

python test/io/make_packed.py write FOLDER
"""

import bz2
import gzip
import io
import lzma
import os
import pickle
import sqlite3
import sys
import tarfile
import zipfile
from datetime import date, datetime
from pathlib import Path

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.orc
import xlsxwriter

os.chdir(sys.argv[2])
ROWS = [["y", "city", "n"], [1.5, "Leeds", 3], [0.1 + 0.2, 'a "b", é', 2], [-1e-7, "Leeds", 2**40]]
FRAME = pd.DataFrame(ROWS[1:], columns=ROWS[0])
CSV = "".join(["n,word\n", *(f"{n * 7919 % 100003},w{n % 97}\n" for n in range(40_000))]).encode()


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


def archive(name, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(name, "w", method) as out:
        for member, data in members.items():
            out.writestr(member, data)


def write_packed():
    half = len(CSV) // 2
    Path("plain.csv").write_bytes(CSV)
    Path("same-one.zst").write_bytes(zstd(CSV))
    skipped = b"\x50\x2a\x4d\x18\x04\0\0\0abcd"
    Path("same-frames.zst").write_bytes(skipped + zstd(CSV[:half]) + skipped + zstd(CSV[half:]))
    with pa.CompressedOutputStream("same-streamed.zst", "zstd") as out:
        out.write(CSV)
    Path("same-one.bz2").write_bytes(bz2.compress(CSV))
    Path("same-streams.bz2").write_bytes(bz2.compress(CSV[:half], 1) + bz2.compress(CSV[half:]))
    archive("same-deflated.zip", {"a.csv": CSV})
    archive("same-stored.zip", {"a.csv": CSV}, zipfile.ZIP_STORED)
    archive("same-macos.zip", {"d/": b"", "d/é.csv": CSV, "__MACOSX/d/._é.csv": b"\0\5", "d/.DS_Store": b"\0"})
    archive("same-readme.zip", {"README.txt": b"About", "a.csv": CSV})
    with zipfile.ZipFile("same-zip64.zip", "w", zipfile.ZIP_DEFLATED) as out:
        with out.open("a.csv", "w", force_zip64=True) as member:
            member.write(CSV)
    archive("same-parquet.zip", {"a.parquet": pd.read_csv(io.BytesIO(CSV)).to_parquet()})
    archive("two.zip", {"train.csv": b"a,b\n1,2\n", "test.csv": b"a,b\n1,2\n"})
    archive("none.zip", {})
    archive("lzma.zip", {"a.csv": b"a,b\n1,2\n"}, zipfile.ZIP_LZMA)
    archive("twice.zip", {"a.zip": Path("same-deflated.zip").read_bytes()})
    Path("bomb.zst").write_bytes(zstd(b"PAR1") + zstd(bytes(2**24)) * 64)


def write_workbooks():
    FRAME.to_excel("same-pandas.xlsx", index=False, engine="openpyxl")
    FRAME.to_excel("same-index.xlsx", engine="xlsxwriter")
    FRAME.to_excel("same-offset.xlsx", index=False, startrow=3, startcol=2)
    archive("same-zipped.xlsx.zip", {"a.xlsx": Path("same-pandas.xlsx").read_bytes()})
    with xlsxwriter.Workbook("same-titled.xlsx", {"constant_memory": True}) as book:
        sheet, shown = book.add_worksheet(), book.add_format({"num_format": '[Red]#,##0.0 "days"'})
        sheet.merge_range("B1:D1", "Sales, by city")
        sheet.write("A2", "Made on")
        sheet.write("B2", date(2024, 1, 31), book.add_format({"num_format": "d mmm yy"}))
        for at, row in enumerate(ROWS):
            sheet.write_row(3 + at, 1, row, shown)
        sheet.write_blank("H30", None, shown)

    book = openpyxl.Workbook()
    book.active.title = "Blank"
    for name, value in [("Secret", 0), ("Sales", 1), ("2", 2), ("Costs", 3)]:
        sheet = book.create_sheet(name)
        sheet.append(["a", "b"])
        sheet.append([value, value])
    book["Secret"].sheet_state = "hidden"
    book.save("sheets.xlsx")

    for name, options in [("cells.xlsx", {}), ("cells-1904.xlsx", {"date_1904": True})]:
        with xlsxwriter.Workbook(name, {"default_date_format": "dd/mm/yyyy", **options}) as book:
            sheet = book.add_worksheet()
            sheet.write_column("A1", ["day", date(2024, 2, 29), "NA", date(1950, 1, 1)])
            sheet.write_column("B1", ["at", datetime(2024, 2, 29, 13, 14, 15), date(2024, 3, 1), None])
            sheet.write_column("C1", ["flag", True, False, None])
            sheet.write_column("D1", ["code", "007", "010", "12"])
            sheet.write_row("E1", ["ratio", "word"])
            for row, (ratio, word) in enumerate([(0.25, "x"), ("#DIV/0!", "#REF!"), ("#N/A", "two\nlines")], 1):
                sheet.write_formula(row, 4, "=1/0", value=ratio)
                sheet.write_formula(row, 5, "=1/0", value=word)
    pd.DataFrame({"place": ["Korea, South", "NA"], "y": [1, "#NUM!"]}).to_excel("words.xlsx", index=False)
    pd.DataFrame({"y": [1, None, 3]}).to_excel("one-column.xlsx", index=False)
    pd.DataFrame({"a": ["2,5", "3,25"], "b": ["1.500", "2"]}).to_excel("commas.xlsx", index=False)
    pd.DataFrame({"a": ["2,5", "3,25"], "b": [1.234, 2]}).to_excel("commas-and-numbers.xlsx", index=False)
    with xlsxwriter.Workbook("corners.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)


def write_others():
    """Each name begins with a word that the refusal must have."""
    pyarrow.orc.write_table(pa.Table.from_pandas(FRAME), "ORC.other")
    for version in (114, 118):
        FRAME[["y"]].to_stata(f"Stata.{version}.other", version=version)
    Path("pickle.other").write_bytes(pickle.dumps(FRAME))
    Path("xz.other").write_bytes(lzma.compress(b"a,b\n1,2\n"))
    Path("LZ4.other").write_bytes(pa.compress(b"a,b\n1,2\n", "lz4", asbytes=True))
    for mode in ("w", "w:gz", "w:bz2"):
        with tarfile.open(f"tar.{mode[2:]}.other", mode) as out:
            out.add("sheets.xlsx")
    FRAME.to_sql("t", sqlite3.connect("SQLite.other"))
    duckdb.connect("DuckDB.other").execute("CREATE TABLE t AS SELECT 1").close()
    with open("npz.other", "wb") as out:
        np.savez(out, a=np.zeros(3))
    archive("ods.other", {"mimetype": b"application/vnd.oasis.opendocument.spreadsheet", "content.xml": b"<a/>"})
    archive("xlsb.other", {"[Content_Types].xml": b"<a/>", "xl/workbook.bin": b"\x83\1"})
    # For these there is no writer at hand, so they are only the start of a file.
    starts = {
        "Avro": b"Obj\1\4\x14avro.codec",
        "HTML": b'<table border="1" class="dataframe">\n',
        "XML": b"<?xml version='1.0'?>\n<data>\n",
        "SPSS": b"$FL2@(#) SPSS DATA FILE",
        "SAS": bytes(12) + b"\xc2\xea\x81\x60\xb3\x14\x11\xcf",
        "SAS.xpt": b"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!",
        "RDS": gzip.compress(b"X\n\0\0\0\3\0\4\2\2"),
        "RData": bz2.compress(b"RDX3\nX\n\0\0\0\3"),
        "xls": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    }
    for name, start in starts.items():
        Path(f"{name}.other").write_bytes(start)


write_packed()
write_workbooks()
write_others()
