"""Has live Spark fit its linear estimators to one small table, in all their corners, and prints what they learn.

python test/recorders/spark_estimators.py > test/cases/spark-estimator-corners.json
"""

import itertools
import json
import math
import random

from pyspark.ml.classification import LogisticRegression
from pyspark.ml.feature import RFormula
from pyspark.ml.regression import GeneralizedLinearRegression, LinearRegression
from spark_cases import start_spark, to_frame

ROWS = 70
PREDICTED_ROWS = 3
LINKS = {
    "gaussian": ["identity", "log", "inverse"],
    "binomial": ["logit", "probit", "cloglog"],
    "poisson": ["log", "identity", "sqrt"],
    "Gamma": ["inverse", "identity", "log"],
}


def make_table():
    draw = random.Random(18)
    rows = []
    for _ in range(ROWS):
        g, x = draw.choice("aabc"), round(draw.gauss(0, 1), 2)
        signal = 0.6 * x + 0.5 * (g == "b")
        rows.append(
            {
                "g": g,
                "x": x,
                "twice": 2 * x,
                "far": round(draw.gauss(500, 40)),
                "rare": round(draw.uniform(1, 9), 1) if draw.random() < 0.3 else 0,
                "seven": 7,
                "zero": 0,
                "w": draw.choice([0, 0.5, 1, 1, 2, 6]),
                "o": round(draw.uniform(0, 0.02), 3),
                "y": round(8 * math.exp(0.3 * signal + draw.gauss(0, 0.2)), 2),
                "count": round(draw.uniform(0, 12) * math.exp(0.2 * signal)),
                "binary": int(signal + draw.gauss(0, 1.5) > 0),
                "share": round(1 / (1 + math.exp(draw.gauss(-signal, 1))), 2),
                "three": min(2, max(0, round(1 + signal + draw.gauss(0, 1.5)))),
            }
        )
    return [
        {"name": name, "type": "string" if name == "g" else "double", "values": [row[name] for row in rows]}
        for name in rows[0]
    ]


def cases():
    features = "g + x + far + rare + seven + zero"
    for fit_intercept, standardization, mix in itertools.product([True, False], [True, False], [0.0, 0.6]):
        params = {"fitIntercept": fit_intercept, "standardization": standardization, "elasticNetParam": mix}
        params["weightCol"] = "w"
        for solver in ["normal", "l-bfgs"]:
            yield LinearRegression, f"y ~ {features}", {**params, "regParam": 0.3, "solver": solver}
        for label in ["binary", "three"]:
            yield LogisticRegression, f"{label} ~ {features}", {**params, "regParam": 0.03}
    for solver, fit_intercept in itertools.product(["normal", "l-bfgs"], [True, False]):
        params = {"solver": solver, "fitIntercept": fit_intercept}
        for label, penalty in itertools.product(["seven", "zero"], [0.0, 0.1]):
            yield LinearRegression, f"{label} ~ g + x", {**params, "regParam": penalty}
        yield LinearRegression, f"y ~ {features}", params
    yield LinearRegression, "y ~ x + twice + g", {"solver": "l-bfgs"}
    yield LogisticRegression, "binary ~ x + twice + g", {}
    yield LogisticRegression, "binary ~ g + x", {"family": "multinomial"}
    yield LogisticRegression, "binary ~ g + x", {"family": "Multinomial", "regParam": 0.1}
    yield LogisticRegression, f"three ~ {features}", {"fitIntercept": False}
    yield LogisticRegression, "three ~ g + x", {"regParam": 0.05, "elasticNetParam": 1.0}
    yield LogisticRegression, "three ~ g + x", {"family": "binomial"}
    yield LogisticRegression, "binary ~ g + x", {"regParam": 5.0, "elasticNetParam": 1.0, "threshold": 0.9}

    labels = {"gaussian": "y", "binomial": "share", "poisson": "count", "Gamma": "y"}
    every = {"weightCol": "w", "offsetCol": "o", "regParam": 0.2}
    for family, links in LINKS.items():
        yield GeneralizedLinearRegression, f"{labels[family]} ~ g + x - 1", {"family": family, "fitIntercept": False}
        for link in links:
            # No "seven": rounding gives a constant a variance in some of Spark's steps, which then never settle.
            formula = f"{labels[family]} ~ g + x + far + rare + zero"
            yield GeneralizedLinearRegression, formula, {"family": family, "link": link, **every}
    powers = {0.0: {}, 1.0: {}, 2.0: {}, 1.5: {}, 3.0: {"linkPower": 0.0}, 1.3: {"linkPower": 0.3}}
    for power, link in powers.items():
        label = "count" if power in (1.0, 1.3) else "y"
        params = {"family": "tweedie", "variancePower": power, **link, **every}
        yield GeneralizedLinearRegression, f"{label} ~ g + x", params
    yield GeneralizedLinearRegression, "count ~ g + x", {"family": "poisson", "maxIter": 1, **every}
    yield GeneralizedLinearRegression, "seven ~ g + x", {"family": "poisson", "regParam": 0.1}
    yield GeneralizedLinearRegression, "count ~ g + x", {"family": "gamma"}
    yield GeneralizedLinearRegression, "y ~ g + x", {"family": "poisson", "link": "logit"}


def record(encoded, estimator, formula, own):
    params = {"tol": 1e-13, "maxIter": 100 if estimator is GeneralizedLinearRegression else 2000, **own}
    case = {"estimator": estimator.__name__, "formula": formula, "params": params}
    try:
        model = estimator(**params).fit(encoded)
    except Exception as error:
        return {**case, "error": str(getattr(error, "java_exception", error)).splitlines()[0][:120]}
    if estimator is LogisticRegression:
        weights = model.coefficientMatrix.toArray().tolist(), model.interceptVector.toArray().tolist()
    else:
        weights = [model.coefficients.toArray().tolist()], [model.intercept]
    predictions = [row.prediction for row in model.transform(encoded).select("prediction").head(PREDICTED_ROWS)]
    return {**case, "coefficients": weights[0], "intercepts": weights[1], "predictions": predictions}


if __name__ == "__main__":
    table = make_table()
    frame = to_frame(start_spark(), table).cache()
    encoded, lines = {}, []
    for estimator, formula, params in cases():
        if formula not in encoded:
            encoded[formula] = RFormula(formula=formula).fit(frame).transform(frame).cache()
        lines.append(json.dumps(record(encoded[formula], estimator, formula, params)))
    print(f'{{"columns": {json.dumps(table)},\n"cases": [\n' + ",\n".join(lines) + "\n]}")
