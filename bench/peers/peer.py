"""Times one Python peer on one workload. The harness sends the job as JSON in the first argument.

It prints its output's shape and column sums, waits for the harness to accept them, and then prints its times.
"""

import itertools
import json
import re
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow.feather

RUNS = 3
SLOW_SECONDS = 15
# Spark's is its default. scikit-learn's default stops too far from the optimum to pass the check.
LOGISTIC_TOLS = {"Spark": 1e-6, "scikit-learn": 1e-5}


def describe(matrix, coding):
    """The shape and column sums that the harness checks. `coding` says whose rules drop levels: R's or Spark's."""
    return {"numRows": matrix.shape[0], "sums": np.asarray(matrix.sum(axis=0)).ravel().tolist(), "coding": coding}


def run_formulaic(job, table):
    from formulaic import model_matrix

    frame = table.to_pandas()
    output = "numpy" if job["layout"] == "dense" else "sparse"

    def run():
        return model_matrix(job["formula"].replace("^", "**"), frame, output=output).rhs

    return run, lambda: describe(run(), "r")


def run_tabmat(job, table):
    import tabmat

    frame = table.to_pandas()
    predictors = job["formula"].split("~")[1].replace("^", "**")

    def run():
        return tabmat.from_formula(predictors, frame, ensure_full_rank=True, include_intercept=True)

    def check():
        matrix = run()
        sums = matrix.transpose_matvec(np.ones(matrix.shape[0]))
        return {"numRows": matrix.shape[0], "sums": sums.tolist(), "coding": "r"}

    return run, check


def run_scikit_learn(job, table):
    from scipy import sparse
    from sklearn.preprocessing import OneHotEncoder

    frame = table.to_pandas()

    def run():
        levels = OneHotEncoder(drop="first").fit_transform(frame[list(job["strings"])])
        return sparse.hstack([sparse.csr_matrix(frame[job["numbers"]].to_numpy()), levels], format="csr")

    return run, lambda: describe(run(), "r")


def polars_codes(frame, strings):
    """For each string column, an expression for its codes by falling frequency, and the code that is dropped."""
    import polars as pl

    tallies = [frame.lazy().group_by(name).len().sort(["len", name], descending=[True, False]) for name in strings]
    return [
        (pl.col(name).cast(pl.Enum(tally[name])).to_physical().cast(pl.Int32), tally.height - 1)
        for name, tally in zip(strings, pl.collect_all(tallies))
    ]


def pairs_by_hand(frame, numbers, strings):
    """Encodes the `pairs` workload into a column-major matrix, which NumPy fills fastest."""
    codes = polars_codes(frame, strings)
    columns = [frame[name].to_numpy() for name in numbers]
    pairs = list(itertools.combinations(columns, 2))
    start = len(columns) + len(pairs)
    matrix = np.empty((frame.height, start + sum(dropped for _, dropped in codes)), order="F")
    for at, column in enumerate(columns):
        matrix[:, at] = column
    for at, (left, right) in enumerate(pairs, len(columns)):
        np.multiply(left, right, out=matrix[:, at])
    for column, (_, dropped) in zip(frame.select([code for code, _ in codes]), codes):
        np.equal(np.arange(dropped, dtype=np.int32)[:, None], column.to_numpy(), out=matrix.T[start : start + dropped])
        start += dropped
    return matrix


def clicks_by_hand(frame, numbers, strings):
    """Encodes the `clicks` workload into a CSR matrix."""
    import polars as pl
    from scipy import sparse

    places = [pl.lit(at, pl.Int32).alias(name) for at, name in enumerate(numbers)]
    width = len(numbers)
    for code, dropped in polars_codes(frame, strings):
        places.append(pl.when(code < dropped).then(code + width).otherwise(-1))
        width += dropped
    indices = frame.select(places).to_numpy(order="c")
    values = np.ones(indices.shape)
    values[:, : len(numbers)] = frame.select(numbers).to_numpy()
    is_stored = indices >= 0
    indptr = np.zeros(frame.height + 1, np.int32)
    np.cumsum(is_stored.sum(axis=1), out=indptr[1:])
    return sparse.csr_matrix((values[is_stored], indices[is_stored], indptr), shape=(frame.height, width))


def run_polars(job, table):
    import polars as pl

    frame = pl.from_arrow(table)
    by_hand = {"pairs": pairs_by_hand, "clicks": clicks_by_hand}[job["name"]]

    def run():
        return by_hand(frame, job["numbers"], list(job["strings"]))

    return run, lambda: describe(run(), "spark")


def run_file_to_file(job, _):
    import pandas
    from formulaic import model_matrix
    from pyarrow import parquet

    def read():
        if job["file"].endswith(".parquet"):
            return pandas.read_parquet(job["file"])
        return pandas.read_csv(job["file"], engine="pyarrow")

    def run():
        label, matrix = model_matrix(job["formula"], read(), output="sparse")
        matrix = matrix.tocsr()
        lists = [pyarrow.ListArray.from_arrays(matrix.indptr, cells) for cells in (matrix.indices, matrix.data)]
        table = pyarrow.table([label.toarray().ravel(), *lists], ["label", "indices", "values"])
        with tempfile.TemporaryDirectory() as folder:
            parquet.write_table(table, Path(folder, "output.parquet"))
        return matrix

    return run, lambda: describe(run(), "r")


def cached_in_spark(table):
    """Starts a local Spark, and returns the table as a cached DataFrame of two partitions."""
    from pyarrow import parquet
    from pyspark.sql import SparkSession

    builder = SparkSession.builder.master("local[2]").config("spark.driver.memory", "8g")
    spark = builder.config("spark.ui.enabled", "false").config("spark.ui.showConsoleProgress", "false").getOrCreate()
    spark.sparkContext.setLogLevel("ERROR")
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "data.parquet"))
        parquet.write_table(table, path)
        frame = spark.read.parquet(path).repartition(2).cache()
        frame.count()
    return frame


def with_spark_rformula(frame, formula):
    from pyspark.ml.feature import RFormula

    return RFormula(formula=formula).fit(frame).transform(frame)


def with_adapter(frame, formula):
    sys.path.append(str(Path(__file__).resolve().parents[2] / "python"))
    import rformula_spark

    return rformula_spark.transform(rformula_spark.fit(frame, formula), frame)


def run_spark(job, table, fit_transform=with_spark_rformula):
    from pyspark.ml.stat import Summarizer

    frame = cached_in_spark(table)

    def encode():
        return fit_transform(frame, job["formula"]).select("features", "label")

    def check():
        encoded = encode()
        summary = encoded.select(Summarizer.metrics("sum", "count").summary(encoded.features)).first()[0]
        return {"numRows": summary["count"], "sums": summary["sum"].toArray().tolist(), "coding": "spark"}

    return lambda: encode().write.format("noop").mode("overwrite").save(), check


def run_spark_fm(job, table):
    from pyspark.ml.classification import FMClassifier

    frame = cached_in_spark(table)
    encoded = with_spark_rformula(frame, job["formula"]).select("features", "label").cache()
    encoded.count()

    def run():
        return FMClassifier(**job["params"]).fit(encoded)

    return run, lambda: {"objectiveHistory": run().summary().objectiveHistory}


def run_spark_forest(job, table):
    from pyspark.ml import PipelineModel
    from pyspark.ml.functions import vector_to_array
    from pyspark.sql.functions import count, sum

    frame = cached_in_spark(table.drop_columns("y"))
    scored = PipelineModel.load(job["model"]).transform(frame).select("probability", "prediction")

    def check():
        totals = scored.select(count("prediction"), sum(vector_to_array("probability")[1])).first()
        return {"numRows": totals[0], "sum": totals[1]}

    return lambda: scored.write.format("noop").mode("overwrite").save(), check


def run_spark_logistic(job, table):
    from pyspark.ml.classification import LogisticRegression

    encoded = with_spark_rformula(cached_in_spark(table), job["formula"]).select("features", "label").cache()
    encoded.count()

    def run():
        return LogisticRegression(**job["params"], tol=LOGISTIC_TOLS["Spark"], maxIter=1000).fit(encoded)

    return run, lambda: {"objective": run().summary.objectiveHistory[-1]}


def run_scikit_learn_logistic(job, table):
    import polars as pl
    from sklearn.linear_model import LogisticRegression

    matrix = clicks_by_hand(pl.from_arrow(table), job["numbers"], list(job["strings"]))
    labels, penalty = table["y"].to_numpy(), job["params"]["regParam"]

    def run():
        model = LogisticRegression(C=1 / (penalty * len(labels)), tol=LOGISTIC_TOLS["scikit-learn"], max_iter=1000)
        return model.fit(matrix, labels)

    def check():
        model = run()
        loss = np.logaddexp(0, (1 - 2 * labels) * model.decision_function(matrix)).mean()
        return {"objective": loss + penalty / 2 * np.sum(model.coef_**2)}

    return run, check


def run_glum(job, table):
    """Least squares or a logistic regression from the formula, at glum's defaults, without standard errors."""
    from glum import GeneralizedLinearRegressor

    frame = table.to_pandas()
    family = "normal" if job["method"] == "lm" else "binomial"
    formula = job["formula"].replace("^", "**")

    def run():
        return GeneralizedLinearRegressor(family=family, alpha=0, formula=formula, drop_first=True).fit(frame)

    def check():
        model = run()
        deviance = model.family_instance.deviance(frame["y"].to_numpy(copy=True), model.predict(frame))
        return {"numRows": len(frame), "deviance": float(deviance)}

    return run, check


# Each takes the job and its table, and returns two functions: one to time, and one that describes its output.
PEERS = {
    "formulaic": run_formulaic,
    "tabmat": run_tabmat,
    "scikit-learn": run_scikit_learn,
    "polars by hand": run_polars,
    "pandas": run_file_to_file,
    "Spark": run_spark,
    "Spark with rformula": lambda job, table: run_spark(job, table, with_adapter),
    "Spark FM": run_spark_fm,
    "Spark logistic": run_spark_logistic,
    "scikit-learn logistic": run_scikit_learn_logistic,
    "glum": run_glum,
    "Spark forest": run_spark_forest,
}


def peak_bytes():
    """This process's peak memory, on Linux only. It reads VmHWM, because ru_maxrss starts at the parent's size."""
    status = Path("/proc/self/status")
    return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) * 1024 if status.exists() else None


def main(job):
    table = pyarrow.feather.read_table(job["file"]) if job["file"].endswith(".arrow") else None
    run, check = PEERS[job["peer"]](job, table)
    print(json.dumps(check()), flush=True)
    if not sys.stdin.readline():
        return
    seconds = []
    while len(seconds) < RUNS and sum(seconds) < SLOW_SECONDS:
        started = time.perf_counter()
        run()
        seconds.append(time.perf_counter() - started)
    # Spark's memory is its JVM's, which is set above and not measured.
    peak = None if job["peer"].startswith("Spark") else peak_bytes()
    print(json.dumps({"seconds": seconds, "peakBytes": peak}), flush=True)


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
