"""What a case for spark_pipelines.py consists of, and the tables that it uses unless it brings its own."""

import random
from dataclasses import dataclass, field


def column(name, kind, values, ml_attr=None):
    return {"name": name, "type": kind, "values": values, **({"mlAttr": ml_attr} if ml_attr else {})}


def sample_table(rows):
    """Made-up rows with no missing value. `tier`, `churn` and `spend` are responses that the others partly explain."""
    draw = random.Random(rows)
    x = [round(draw.gauss(0, 2), 2) for _ in range(rows)]
    return [
        column("s", "string", [draw.choice(["a", "a", "b", "é", "東京"]) for _ in x]),
        column("t", "string", [draw.choice(["p", "q", "q"]) for _ in x]),
        column("k", "int", [draw.choice([0, 1, 1, 2, 3]) for _ in x]),
        column("b", "boolean", [draw.random() < 0.4 for _ in x]),
        column("x", "double", x),
        column("z", "double", [draw.choice([-1.5, 0.0, 0.0, 2.0]) for _ in x]),
        column("v", "vector", [[round(draw.gauss(0, 1), 2), draw.choice([0, 0, 3]), 5] for _ in x]),
        column("tier", "string", [["low", "mid", "top"][(at > -1) + (at + draw.random() > 2)] for at in x]),
        column("churn", "double", [float(at + draw.gauss(0, 1) > 0) for at in x]),
        column("spend", "double", [round(abs(10 + at + draw.gauss(0, 1)), 2) for at in x]),
    ]


def with_cells(table, **cells):
    """The table with some cells replaced, as in `with_cells(table, x={0: None, 3: "NaN"})`."""
    return [
        {**own, "values": [cells.get(own["name"], {}).get(row, cell) for row, cell in enumerate(own["values"])]}
        for own in table
    ]


@dataclass
class Case:
    # The stages of a pipeline as a list, or any one estimator.
    stages: object
    apply: list = field(default_factory=lambda: sample_table(12))
    fit: list = field(default_factory=lambda: sample_table(60))
    # Our error code, where Spark must refuse `apply`.
    error: str = None
    # What our message must hold, where we must refuse to load the model.
    refuse: str = None
    # The input columns that the stages replace.
    changed: tuple = ()
