"""Runs python/rformula_spark.py on local[2], checks it against Spark's own RFormula, and prints what it fitted."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from unittest import mock

ROOT = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(ROOT / "python"), str(ROOT / "test" / "recorders")]

import rformula_spark  # noqa: E402
from pyspark.ml.classification import LogisticRegression  # noqa: E402
from pyspark.ml.feature import RFormula  # noqa: E402
from pyspark.ml.linalg import VectorUDT  # noqa: E402
from pyspark.sql import functions  # noqa: E402
from spark_cases import ROW_NUMBER, cells_of, start_spark, to_frame  # noqa: E402

# A value of each of Spark's types. Arrow can carry these, and `mapInArrow` therefore too.
ARROW_TYPES = [
    "true",
    "1Y",
    "2S",
    "3",
    "9007199254740993L",
    "0.1F",
    "0.1D",
    "12345678901234567890.123456789BD",
    "'é'",
    "CAST('a' AS CHAR(3))",
    "CAST('a' AS VARCHAR(3))",
    "X'00ff'",
    "DATE'1500-02-03'",
    "TIMESTAMP'2024-03-31 02:30:00.123456'",
    "TIMESTAMP_NTZ'2024-03-31 02:30:00.123456'",
    "INTERVAL '1 02:03:04.5' DAY TO SECOND",
    "NULL",
    "array(TIMESTAMP'2024-01-01', NULL)",
    "map('a', TIMESTAMP'2024-01-01')",
    "named_struct('at', TIMESTAMP'2024-01-01', 'n', 1)",
    "parse_json('[1, {}]')",
    "'a' COLLATE UTF8_LCASE",
    "TIME'01:02:03.5'",
    "st_geomfromwkb(X'0101000000000000000000F03F0000000000000040')",
    "st_geogfromwkb(X'0101000000000000000000F03F0000000000000040')",
]
# pyarrow or Spark's conversion lacks these, so they can only stay in the JVM.
JVM_TYPES = ["INTERVAL '1-2' YEAR TO MONTH", "make_interval(1, 2, 3, 4)", "named_struct('a', 1, 'a', 2)"]


def partitioned(spark, table):
    """The table as a DataFrame of four partitions. The second is empty, and the others have several batches."""
    whole = to_frame(spark, table, numbered=True)
    parts = [whole.where(whole[ROW_NUMBER] % 3 == part) for part in (0, 3, 1, 2)]
    frame = spark.createDataFrame(spark.sparkContext.union([part.rdd for part in parts]), whole.schema).cache()
    assert [len(part) > 0 for part in frame.rdd.glom().collect()] == [True, False, True, True]
    return frame


def contents(table):
    rows = sorted(table.collect(), key=lambda row: row[ROW_NUMBER])
    fields = [(field.name, field.dataType, field.metadata) for field in table.schema]
    return fields, [[cells_of(cell) for cell in row] for row in rows]


def error_message_of(work):
    try:
        work()
    except Exception as error:
        return str(error)
    return "nothing failed"


def check_types_pass_through(frame, values):
    """Checks that `transform` leaves columns of these SQL values unchanged. Each has nulls in some rows."""
    cells = [f"IF({ROW_NUMBER} % 4 = 0, NULL, {value}) AS t{at}" for at, value in enumerate(values)]
    typed = frame.selectExpr("*", *cells)
    encoded = rformula_spark.transform(rformula_spark.fit(typed, "x ~ s", handleInvalid="skip"), typed)
    assert encoded.schema.fields[:-2] == typed.schema.fields
    # Python has no class for some of the types, so the cells are compared as Spark's text.
    texts = [f"hex(st_asbinary(t{at}))" if "wkb" in value else f"string(t{at})" for at, value in enumerate(values)]
    kept = typed.where("s IS NOT NULL")
    ours, theirs = (table.orderBy(ROW_NUMBER).selectExpr(*texts).collect() for table in (encoded, kept))
    assert ours == theirs and len(ours) > 0, (ours, theirs)


def check_dates(frame):
    """A formula reads each kind of date on the clock on which Spark shows it, which is that of the session."""
    frame.sparkSession.conf.set("spark.sql.session.timeZone", "Asia/Kolkata")
    moment = f"timestamp_seconds(1711850000 + 20000 * {ROW_NUMBER})"
    dated = frame.selectExpr(f"{moment} AS at", f"CAST({moment} AS TIMESTAMP_NTZ) AS ntz", f"date({moment}) AS d")
    model = rformula_spark.fit(dated, "~ hour(at) + minute(ntz) + day(d) + scale(hour(at))")
    encoded = rformula_spark.transform(model, dated)
    rows = encoded.selectExpr("features", "array(hour(at), minute(ntz), day(d))").collect()
    assert [list(row[0].toArray()[:3]) for row in rows] == [row[1] for row in rows] != []
    # What `scale` learned is centred only if the fit read the same clock.
    assert abs(sum(row[0].toArray()[3] for row in rows)) < 1e-9
    frame.sparkSession.conf.unset("spark.sql.session.timeZone")


def check_copied_labels(frame):
    """A response of doubles is copied in the JVM. It must equal the label that Node makes of the same floats."""
    cell = f"CASE {ROW_NUMBER} % 5 WHEN 0 THEN NULL WHEN 1 THEN float('NaN') WHEN 2 THEN -0.0F ELSE float(x) END"
    floats = frame.selectExpr(ROW_NUMBER, "s", "x", f"{cell} AS z")
    doubles = floats.withColumn("z", floats.z.cast("double"))
    for params in ({"formula": "z ~ s + x"}, {"formula": "z ~ s", "dialect": "r"}, {"formula": "z ~ s:z"}):
        model = rformula_spark.fit(floats, handleInvalid="skip", **params)
        copied, computed = (rformula_spark.transform(model, table).drop("z") for table in (doubles, floats))
        assert copied.schema == computed.schema
        assert repr(contents(copied)) == repr(contents(computed)), params


def package_with(on_executors):
    """Points the adapter at a stand-in package, whose process first runs this JavaScript on the executors. Returns the
    path of its task.js."""
    home = Path(tempfile.mkdtemp())
    task = home / "dist" / "cluster" / "task.js"
    task.parent.mkdir(parents=True)
    real = (ROOT / "dist" / "cluster" / "task.js").as_uri()
    task.write_text(f"if (process.ppid !== {os.getpid()}) {{ {on_executors} }} import('{real}');")
    rformula_spark._HOME = str(home)
    return task


def processes_of(task):
    lines = subprocess.check_output(["ps", "-A", "-ww", "-o", "pid=,args="], text=True).splitlines()
    return [int(line.split()[0]) for line in lines if str(task) in line]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "The processes did not reach the expected state."
        time.sleep(0.1)


def check_processes(frame, strict):
    """Checks that the driver's Node process is reused, or replaced if it died, and that no process is left after a
    success, a failure or a cancelled job."""
    task = package_with("")
    rformula_spark.transform(strict, frame)
    [first] = processes_of(task)
    rformula_spark.transform(strict, frame)
    assert processes_of(task) == [first]
    os.kill(first, signal.SIGKILL)
    os.waitid(os.P_PID, first, os.WEXITED | os.WNOWAIT)
    valid = rformula_spark.transform(strict, frame.where("s IS NOT NULL"))
    assert len(valid.collect()) > 0
    assert "handleInvalid" in error_message_of(rformula_spark.transform(strict, frame).count)

    endless = frame.sparkSession.range(0, 10**12, 1, 2).select(functions.lit("a").alias("s"))
    started = Path(tempfile.mkdtemp(), "started")
    cancelled = package_with(f"require('fs').writeFileSync({json.dumps(str(started))}, '');")
    job = threading.Thread(target=error_message_of, args=[rformula_spark.transform(strict, endless).count], daemon=True)
    job.start()
    wait_until(started.exists)
    frame.sparkSession.sparkContext.cancelAllJobs()
    job.join()
    wait_until(lambda: processes_of(task) + processes_of(cancelled) == [])


def encode_all(frame, job, models):
    """Checks the formulas that Spark has against it, and returns the rows of the others."""
    for params, model in zip(job["shared"], models):
        ours = contents(rformula_spark.transform(model, frame))
        theirs = contents(RFormula(**params).fit(frame).transform(frame))
        assert ours == theirs, (params, ours, theirs)
    return [contents(rformula_spark.transform(model, frame))[1] for model in models[len(job["shared"]) :]]


def main(job):
    os.environ["PYSPARK_PYTHON"] = sys.executable
    spark = start_spark("local[2]")
    spark.conf.set("spark.sql.execution.arrow.maxRecordsPerBatch", "7")
    spark.conf.set("spark.sql.timeType.enabled", "true")
    frame = partitioned(spark, job["table"])
    models = [rformula_spark.fit(frame, **params) for params in job["shared"] + job["ours"]]
    rows = encode_all(frame, job, models)
    check_types_pass_through(frame, ARROW_TYPES + JVM_TYPES)
    check_copied_labels(frame)
    check_dates(frame)
    # Repeat the checks on the code path for versions of Spark that have no Arrow UDFs.
    with mock.patch.object(rformula_spark, "_HAS_ARROW_UDF", False):
        specs = [rformula_spark.fit(frame, **params)["spec"] for params in job["shared"] + job["ours"]]
        assert specs == [model["spec"] for model in models]
        assert encode_all(frame, job, models) == rows
        check_types_pass_through(frame, ARROW_TYPES)
        check_dates(frame)
    encoded = rformula_spark.transform(models[0], frame)
    assert encoded.schema["features"].dataType == VectorUDT()
    strict = rformula_spark.fit(frame, "~ s")
    answer = {
        "models": models,
        "rows": rows,
        "trainedWidth": LogisticRegression(maxIter=2).fit(encoded).numFeatures,
        "misspelt": error_message_of(lambda: rformula_spark.fit(frame, "y ~ ss")),
        "missing": error_message_of(rformula_spark.transform(strict, frame).collect),
        "timestamp": error_message_of(lambda: rformula_spark.fit(frame.selectExpr("x", "now() AS at"), "x ~ at")),
    }
    check_processes(frame, strict)
    package_with("console.error('last words'); process.exit(7);")
    answer["died"] = error_message_of(rformula_spark.transform(strict, frame).collect)
    print(json.dumps(answer))


main(json.load(sys.stdin))
