"""Cases for the models that only score. Models that take the same features share a pipeline, which saves time."""

import random

from pipeline_case import Case, column, sample_table, with_cells
from pyspark.ml import classification as c
from pyspark.ml import regression as r
from pyspark.ml.clustering import KMeans
from pyspark.ml.feature import RFormula

CLASSIFIER = ("rawPrediction", "probability", "prediction")
# Values that no tree saw in training: between categories, beyond them, and not finite.
ODD_VALUES = [-0.0, 1.5, -1, 99, "NaN", "Infinity", "-Infinity"]


def named(prefix, *outputs):
    return {f"{output}Col": f"{prefix}_{output}" for output in outputs}


def formula(text, **params):
    return RFormula(formula=text, **params)


def category_table(rows, odd_values=()):
    """A vector of 40, 5 and 2 categories and a number. Each odd value gets rows that have it in each of the cells."""
    draw = random.Random(rows)
    cells = [[draw.randrange(40), draw.randrange(5), draw.randrange(2), draw.randrange(-9, 9) / 2] for _ in range(rows)]
    score = [(many * 7 % 5 > 1) + (few in (1, 4)) + two * (x > 0) + draw.random() for many, few, two, x in cells]
    for row, own in enumerate(cells[: 8 * len(odd_values)]):
        own[row % 4] = odd_values[row // 8]
    nominal = [{"idx": index, "num_vals": count} for index, count in enumerate([40, 5, 2])]
    return [
        column("features", "vector", cells, {"num_attrs": 4, "attrs": {"nominal": nominal, "numeric": [{"idx": 3}]}}),
        column("label", "double", [min(int(value), 2) for value in score]),
        column("churn", "double", [float(value > 1.8) for value in score]),
        column("spend", "double", score),
        column("weight", "double", [draw.choice([0.5, 1, 2.25]) for _ in cells]),
    ]


def tree_cases():
    categories = {"fit": category_table(300), "apply": category_table(90, ODD_VALUES)}
    shared = {"maxBins": 40, "seed": 1, "weightCol": "weight"}
    spend = {**shared, "labelCol": "spend"}
    dirty = with_cells(sample_table(12), s={0: None, 1: "new"}, x={2: None, 3: "NaN", 4: "Infinity"})
    return {
        "trees-classes": Case(
            [
                c.DecisionTreeClassifier(**shared, **named("tree", *CLASSIFIER, "leaf")).setThresholds([0.2, 0.0, 0.7]),
                c.RandomForestClassifier(**shared, **named("forest", *CLASSIFIER, "leaf"), numTrees=11).setThresholds(
                    [0.5, 0.3, 0.2]
                ),
                c.GBTClassifier(**shared, leafCol="leaf", labelCol="churn", maxIter=2),
            ],
            **categories,
        ),
        "trees-numbers": Case(
            [
                r.DecisionTreeRegressor(**spend, **named("tree", "prediction", "variance", "leaf"), maxDepth=14),
                r.RandomForestRegressor(**spend, **named("forest", "prediction", "leaf"), numTrees=9, bootstrap=False),
                r.GBTRegressor(**spend, **named("boosted", "prediction", "leaf"), maxIter=2, lossType="absolute"),
            ],
            **categories,
        ),
        "trees-sparse": Case(
            [
                formula("tier ~ s:t + x + z + b", handleInvalid="keep"),
                c.DecisionTreeClassifier(**named("stump", *CLASSIFIER, "leaf"), maxDepth=0),
                c.DecisionTreeClassifier(rawPredictionCol="", probabilityCol="", predictionCol="only"),
                c.RandomForestClassifier(numTrees=4, maxDepth=8, impurity="entropy", seed=2),
            ],
            apply=dirty,
        ),
    }


def bayes_cases():
    def bayes(kind, **params):
        return c.NaiveBayes(modelType=kind, **named(kind, *CLASSIFIER), **params)

    counts, flags = formula("tier ~ s + k + spend"), formula("tier ~ s + t + b")
    return {
        "bayes-counts": Case([counts, bayes("multinomial", thresholds=[0.3, 0.6, 0.1]), bayes("complement")]),
        "bayes-flags": Case([flags, bayes("bernoulli", smoothing=0.5), bayes("gaussian", weightCol="spend")]),
        "bayes-no-smoothing": Case([formula("tier ~ s:t:tier"), bayes("multinomial", smoothing=0)], sample_table(60)),
        "bayes-negative": Case(
            [counts, bayes("complement")], with_cells(sample_table(12), k={3: -1}), error="MISSING_VALUE"
        ),
        "bayes-not-a-flag": Case(
            [formula("tier ~ s + churn"), bayes("bernoulli")],
            with_cells(sample_table(12), churn={3: 2}),
            error="MISSING_VALUE",
        ),
    }


def other_cases():
    def perceptron(prefix, layers):
        return c.MultilayerPerceptronClassifier(layers=layers, maxIter=4, seed=3, **named(prefix, *CLASSIFIER))

    def one_vs_rest(classifier):
        return [formula("tier ~ t + x + z"), c.OneVsRest(classifier=classifier)]

    def k_means(distance):
        return KMeans(k=4, maxIter=2, seed=4, initMode="random", distanceMeasure=distance, predictionCol=distance)

    return {
        "svc": Case(
            [
                formula("churn ~ s + x + v"),
                c.LinearSVC(
                    maxIter=3, threshold=-0.4, fitIntercept=False, **named("low", "rawPrediction", "prediction")
                ),
                c.LinearSVC(maxIter=2, threshold=float("inf"), rawPredictionCol=""),
            ]
        ),
        "perceptrons": Case(
            [
                formula("tier ~ t + x + z"),
                perceptron("flat", [3, 3]),
                perceptron("deep", [3, 5, 2, 4]).setThresholds([0.2, 0.6, 0.1, 0.1]),
            ]
        ),
        "k-means": Case([formula("~ s + x + v"), k_means("euclidean"), k_means("cosine")]),
        "k-means-zero-vector": Case(
            [formula("~ x + z"), k_means("cosine")],
            with_cells(sample_table(12), x={5: 0}, z={5: 0}),
            error="MISSING_VALUE",
        ),
        "one-vs-rest-boosted": Case(one_vs_rest(c.GBTClassifier(maxIter=1, maxDepth=2))),
        "one-vs-rest-machines": Case(one_vs_rest(c.FMClassifier(maxIter=2, factorSize=2))),
        "one-vs-rest-python": Case(
            SavedByPython(c.OneVsRest(classifier=c.LinearSVC(maxIter=2))), *[category_table(40)] * 2
        ),
    }


class SavedByPython:
    """A OneVsRest whose model is saved as PySpark saves it when the classifier is written in Python."""

    def __init__(self, estimator):
        self.estimator = estimator

    def fit(self, frame):
        model = self.estimator.fit(frame)
        model.write = lambda: c.OneVsRestModelWriter(model)
        return model


def cases():
    return {**tree_cases(), **bayes_cases(), **other_cases()}
