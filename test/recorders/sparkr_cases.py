"""Cases for the folders of SparkR's write.ml. SparkR only calls these classes of Spark's, so it is not needed."""

from pipeline_case import Case, sample_table, with_cells
from pyspark.sql import DataFrame

# Stands for the training data among the arguments.
DATA = object()


class Wrapper:
    """Fits one of the classes in org.apache.spark.ml.r, and then saves it and runs it as a model."""

    def __init__(self, name, *args):
        self.name, self.args = name, args

    def fit(self, frame):
        spark = frame.sparkSession

        def to_java(arg):
            if not isinstance(arg, list):
                return frame._jdf if arg is DATA else arg
            gateway = spark.sparkContext._gateway
            array = gateway.new_array(gateway.jvm.int if isinstance(arg[0], int) else gateway.jvm.double, len(arg))
            for index, value in enumerate(arg):
                array[index] = value
            return array

        self.fitted = getattr(spark._jvm.org.apache.spark.ml.r, f"{self.name}Wrapper").fit(*map(to_java, self.args))
        return self

    def write(self):
        return self.fitted.write()

    def transform(self, frame):
        return DataFrame(self.fitted.transform(frame._jdf), frame.sparkSession)


def glm(formula, family, link, offset=None):
    fitting = (1e-6, 3, None, 0.0, 0.0, 1.0)
    return Wrapper("GeneralizedLinearRegression", formula, DATA, family, link, *fitting, "alphabetDesc", offset)


def cases():
    classes, two_classes, numbers = "tier ~ s + x + z", "churn ~ s + x + z", "spend ~ s + x + z"
    # Runs of arguments that several classes share. Each class takes them by position, as SparkR passes them.
    seed, tree, limits, memory = "7", (3, 16), (1, 0.0, 10), (256, False)
    forest, boosted = (*limits, "auto", seed, 1.0, *memory), (*tree, 2, 0.1, *limits)
    lm = (5, 0.0, 0.0, 1e-6, True, "auto", None, 2, "squaredError", 1.35, "frequencyDesc")
    logit = (0.1, 0.0, 3, 1e-6, "auto", True, [0.3], None, 2, 0, 0, None, None, None, None, "error")
    perceptron = (128, [2, 3], "l-bfgs", 2, 1e-6, 0.03, seed, None, "error")
    wrappers = {
        "lm": ("LinearRegression", DATA, numbers, *lm),
        "logit": ("LogisticRegression", DATA, two_classes, *logit),
        "forest-numbers": ("RandomForestRegressor", DATA, numbers, *tree, 3, "variance", *forest, True),
        "boosted-classes": ("GBTClassifier", DATA, two_classes, *boosted, "logistic", seed, 1.0, *memory, "error"),
        "boosted-numbers": ("GBTRegressor", DATA, numbers, *boosted, "squared", seed, 1.0, *memory),
        "tree-classes": ("DecisionTreeClassifier", DATA, classes, *tree, "gini", *limits, seed, *memory, "error"),
        "tree-numbers": ("DecisionTreeRegressor", DATA, numbers, *tree, "variance", *limits, seed, *memory),
        "svc": ("LinearSVC", DATA, two_classes, 0.1, 2, 1e-6, True, 0.0, None, 2, "error"),
        "bayes": ("NaiveBayes", "tier ~ s + t", DATA, 1.0, "error"),
        "perceptron": ("MultilayerPerceptronClassifier", DATA, "tier ~ x + z", *perceptron),
        "k-means": ("KMeans", DATA, "~ x + z", 3, 2, "random", seed, 2, 1e-4),
    }

    def forest_of_classes(formula, handle_invalid):
        return Wrapper("RandomForestClassifier", DATA, formula, *tree, 3, "gini", *forest, handle_invalid, True)

    # SparkR gives its own columns other names where the data has these.
    taken = [{**own, "name": {"z": "features", "k": "label"}.get(own["name"], own["name"])} for own in sample_table(60)]
    return {
        **{f"sparkr-{name}": Case(Wrapper(*args)) for name, args in wrappers.items()},
        "sparkr-glm": Case(glm(numbers, "gamma", "log", offset="z")),
        "sparkr-glm-binomial": Case(glm("t ~ s + x", "binomial", "probit")),
        "sparkr-forest-classes": Case(forest_of_classes(classes, "keep"), with_cells(sample_table(12), s={0: "new"})),
        "sparkr-taken-names": Case(forest_of_classes("tier ~ x + features + label", "skip"), taken, taken),
    }
