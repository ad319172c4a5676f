"""Cases for the feature stages and the tuning wrappers. Stages that drop no row share a pipeline, which saves time."""

from math import inf, nan

from pipeline_case import Case, column, sample_table, with_cells
from pyspark.ml import Pipeline, Transformer
from pyspark.ml import feature as f
from pyspark.ml.classification import LogisticRegression
from pyspark.ml.evaluation import Evaluator, RegressionEvaluator
from pyspark.ml.linalg import Vectors
from pyspark.ml.regression import LinearRegression
from pyspark.ml.tuning import CrossValidator, ParamGridBuilder, TrainValidationSplit
from pyspark.ml.util import DefaultParamsWritable

NAN = "NaN"


class Custom(Transformer, DefaultParamsWritable):
    """A stage in Python, which makes PySpark save whatever holds it by itself."""

    def _transform(self, frame):
        return frame


class NoScore(Evaluator, DefaultParamsWritable):
    """An evaluator in Python. PySpark then saves the search by itself, and writes its NaN as Python does."""

    def _evaluate(self, frame):
        return nan


def rows(**cells):
    return with_cells(sample_table(12), **cells)


def one(stage, source, target, **params):
    return stage(inputCol=source, outputCol=target, **params)


def each(stage, sources, targets, **params):
    return stage(inputCols=sources.split(), outputCols=targets.split(), **params)


def join(stage, sources, target, **params):
    return stage(inputCols=sources.split(), outputCol=target, **params)


def tuned(tuner, estimator, regression, **params):
    grid = ParamGridBuilder().addGrid(regression.regParam, [0.1, 2.0]).build()
    return tuner(
        estimator=estimator, estimatorParamMaps=grid, evaluator=RegressionEvaluator(labelCol="spend"), seed=1, **params
    )


def cases():
    keep, skip = {"handleInvalid": "keep"}, {"handleInvalid": "skip"}
    dirty = rows(s={0: None, 1: "new"}, k={2: None, 3: 9}, x={4: None, 5: NAN}, z={6: 7.0, 7: -0.0}, b={8: None})
    inner, outer, own = (LinearRegression(labelCol="spend") for _ in range(3))
    floats = [column("f", "float", [0.1, None, 2.5, NAN, 3.0, -1.0] * 2), column("n", "int", [-1, -2, None, 7] * 3)]
    return {
        "features-indexers": Case(
            [
                each(f.StringIndexer, "s k z", "si ki zi", stringOrderType="alphabetDesc", **keep),
                one(f.StringIndexer, "t", "ti", stringOrderType="frequencyAsc"),
                one(f.StringIndexer, "tier", "absent"),
                one(f.IndexToString, "si", "sBack"),
                one(f.IndexToString, "churn", "named", labels=["stay", "leave"]),
                each(f.OneHotEncoder, "si ti", "sHot tHot"),
                one(f.OneHotEncoder, "ti", "tAll", dropLast=False),
                one(f.OneHotEncoder, "ti", "tKeep", **keep),
                one(f.OneHotEncoder, "k", "kHot", dropLast=False, **keep),
                join(f.VectorAssembler, "sHot x kHot ti b", "all", **keep),
            ],
            [own for own in with_cells(dirty, churn={1: 1.7}) if own["name"] != "tier"],
        ),
        "features-numbers": Case(
            [
                each(f.Imputer, "x k", "xMean kMean"),
                one(f.Imputer, "z", "zMedian", strategy="median", missingValue=2.0),
                one(f.Imputer, "spend", "spend", strategy="mode"),
                one(f.Bucketizer, "z", "zBand", splits=[-2, 0.0, 2, 7]),
                each(f.Bucketizer, "x k", "xBand kBand", splitsArray=[[-inf, 0, inf], [0, 1, 1e7]], **keep),
                each(f.QuantileDiscretizer, "x z", "xPart zPart", numBucketsArray=[4, 2], **keep),
                each(f.Binarizer, "x z", "xUp zUp", thresholds=[-0.5, 0.0]),
                one(f.Binarizer, "spend", "much", threshold=10.0),
                join(f.FeatureHasher, "s k b x z t", "hashed", numFeatures=7),
                join(f.FeatureHasher, "s k kMean x z", "levels", numFeatures=101, categoricalCols=["k", "kMean", "x"]),
            ],
            with_cells(dirty, spend={1: None, 2: NAN}),
            changed=("spend",),
        ),
        "features-number-types": Case(
            [
                each(f.Imputer, "f n", "f n"),
                one(f.Imputer, "z", "zMean", missingValue=0.0),
                join(f.FeatureHasher, "f n z", "hashed", numFeatures=64, categoricalCols=["f", "n", "z"]),
                each(f.StringIndexer, "f n", "fi ni", stringOrderType="alphabetAsc"),
            ],
            sample_table(12) + floats,
            sample_table(12) + floats,
            changed=("f", "n"),
        ),
        "features-scalers": Case(
            [
                one(f.StandardScaler, "v", "std"),
                one(f.StandardScaler, "v", "centred", withMean=True, withStd=False),
                one(f.MinMaxScaler, "v", "minMax", min=-2.0, max=3.0),
                one(f.RobustScaler, "v", "robust"),
                one(f.RobustScaler, "v", "median", withCentering=True, withScaling=False),
                one(f.Normalizer, "v", "l1", p=1.0),
                one(f.StandardScaler, "v", "same", withStd=False),
                one(f.MaxAbsScaler, "v", "maxAbs"),
                one(f.Normalizer, "v", "l3", p=3.0),
                one(f.Normalizer, "std", "largest", p=inf),
                one(f.Binarizer, "v", "above", threshold=0.5),
                one(f.Binarizer, "v", "aboveMinus", threshold=-0.5),
                one(f.VectorSlicer, "v", "sliced", indices=[2, 0]),
            ],
            rows(v={0: [0, 0, 0], 1: [NAN, 1, NAN], 2: ["Infinity", -4, 6]}),
        ),
        "features-sparse": Case(
            [
                join(f.FeatureHasher, "s t x", "h", numFeatures=16),
                one(f.StandardScaler, "h", "std"),
                one(f.StandardScaler, "h", "both", withMean=True),
                one(f.MinMaxScaler, "h", "minMax"),
                one(f.MaxAbsScaler, "h", "maxAbs"),
                one(f.RobustScaler, "h", "robust", withCentering=True, lower=0.1, upper=0.9),
                one(f.Normalizer, "h", "l2"),
                one(f.PCA, "h", "pca", k=2),
                one(f.Binarizer, "h", "above", threshold=0.5),
                one(f.Binarizer, "h", "aboveMinus", threshold=-0.5),
                one(f.VectorSlicer, "h", "sliced", indices=list(range(15, 2, -1))),
                one(f.VectorIndexer, "h", "indexed", maxCategories=3, **keep),
            ],
            rows(s={0: "new", 1: "other"}, t={2: None}),
        ),
        "features-metadata": Case(
            [
                one(f.StringIndexer, "s", "si"),
                one(f.Bucketizer, "x", "band", splits=[-inf, 0, inf]),
                one(f.Binarizer, "x", "up"),
                one(f.OneHotEncoder, "band", "hot", dropLast=False),
                one(f.OneHotEncoder, "up", "upHot"),
                join(f.VectorAssembler, "si z k v hot up", "all"),
                one(f.VectorIndexer, "all", "indexed", maxCategories=4, **keep),
                one(f.VectorSlicer, "indexed", "sliced", indices=[3], names=["z", "si", "up"]),
                join(f.Interaction, "band sliced spend", "crossed"),
                join(f.Interaction, "si hot", "pairs"),
                join(f.Interaction, "k spend", "product"),
                join(f.Interaction, "si", "alone"),
                one(f.VectorIndexer, "hot", "twoValued"),
            ],
            rows(spend={0: NAN, 1: 0.0}, k={2: 8}, v={3: [0, 0, 0]}),
        ),
        "features-neighbours": Case(
            [
                join(f.FeatureHasher, "s t x", "h", numFeatures=8),
                join(f.VectorAssembler, "x z k v", "all"),
                one(f.ElementwiseProduct, "v", "weighted", scalingVec=Vectors.dense([2, 0, -0.5])),
                one(f.ElementwiseProduct, "h", "masked", scalingVec=Vectors.sparse(8, {1: 2, 4: 1, 6: -1})),
                one(f.PolynomialExpansion, "v", "cubic", degree=3),
                one(f.PolynomialExpansion, "h", "square"),
                f.VarianceThresholdSelector(featuresCol="all", outputCol="varied", varianceThreshold=1.2),
                f.ChiSqSelector(featuresCol="v", outputCol="related", labelCol="churn", numTopFeatures=2),
                f.UnivariateFeatureSelector(featuresCol="h", outputCol="best", labelCol="spend")
                .setFeatureType("continuous")
                .setLabelType("continuous")
                .setSelectionThreshold(3),
            ]
        ),
        "features-after-formula": Case(
            [
                f.RFormula(formula="tier ~ s + t + w + z", labelCol="class"),
                one(f.VectorIndexer, "features", "indexed", maxCategories=3, **keep),
                one(f.VectorSlicer, "indexed", "sliced", names=["w", "t_q"]),
                join(f.Interaction, "sliced x", "crossed"),
                LogisticRegression(featuresCol="crossed", labelCol="class", maxIter=3),
                one(f.IndexToString, "class", "text"),
            ],
            [*sample_table(12), column("w", "double", [0.0, 1.0, 2.0] * 4)],
            [*sample_table(60), column("w", "double", [1.0, 2.0] * 30)],
        ),
        "features-skip": Case(
            [
                each(f.StringIndexer, "s t", "si ti", **skip),
                one(f.Bucketizer, "x", "band", splits=[-inf, 0, inf], **skip),
                f.VectorSizeHint(inputCol="v", size=3, **skip),
                join(f.VectorAssembler, "si z k v", "all", **skip),
                one(f.VectorIndexer, "all", "indexed", maxCategories=4, **skip),
            ],
            with_cells(dirty, v={8: [1, 2], 9: None}),
            changed=("v",),
        ),
        "features-null-vectors": Case(
            [
                f.VectorSizeHint(inputCol="v", size=3, handleInvalid="optimistic"),
                join(f.VectorAssembler, "v x", "all", **keep),
            ],
            rows(v={0: None}),
        ),
        "features-text-prediction": Case(
            [
                one(f.StringIndexer, "tier", "class"),
                Pipeline(stages=[one(f.StringIndexer, "s", "si"), join(f.VectorAssembler, "si x b", "features")]),
                LogisticRegression(labelCol="class", maxIter=3),
                one(f.IndexToString, "prediction", "text", labels=["first", "second", "third"]),
            ]
        ),
        "tuning-outside": Case(
            tuned(
                CrossValidator, Pipeline(stages=[join(f.VectorAssembler, "x k", "features"), outer]), outer, numFolds=2
            )
        ),
        "tuning-inside": Case([join(f.VectorAssembler, "x k", "features"), tuned(TrainValidationSplit, inner, inner)]),
        "features-defaults": Case(
            [
                f.StringIndexerModel.from_labels(["q", "p"], inputCol="t", outputCol="ti"),
                each(f.Binarizer, "x z", "xUp zUp", threshold=0.5),
                each(f.Binarizer, "spend v", "any vUp"),
                f.OneHotEncoder(inputCol="ti"),
                join(f.VectorAssembler, "x spend", "gappy", **keep),
                *(
                    one(scaler, "gappy", scaler.__name__)
                    for scaler in (f.StandardScaler, f.MinMaxScaler, f.RobustScaler)
                ),
            ],
            fit=with_cells(sample_table(60), x={0: NAN}),
        ),
        "tuning-by-python": Case(
            CrossValidator(
                estimator=Pipeline(stages=[join(f.VectorAssembler, "x", "features"), own]),
                estimatorParamMaps=[{own.regParam: 0.5}],
                evaluator=NoScore(),
                numFolds=2,
            )
        ),
        "refused-python": Case(
            tuned(
                TrainValidationSplit, Pipeline(stages=[join(f.VectorAssembler, "x", "features"), Custom(), own]), own
            ),
            refuse="Custom, in bestModel",
        ),
        "refused-stages": Case(
            [
                one(f.Tokenizer, "s", "words"),
                Pipeline(stages=[one(f.StringIndexer, "t", "ti"), one(f.DCT, "v", "waves")]),
            ],
            refuse="2 stages",
        ),
        "refused-unseen": Case([one(f.StringIndexer, "s", "si")], rows(s={1: "new"}), error="UNSEEN_LEVEL"),
        "refused-null": Case([one(f.StringIndexer, "s", "si")], rows(s={1: None}), error="MISSING_VALUE"),
        "refused-index": Case([one(f.IndexToString, "k", "o", labels=["a"])], error="UNSEEN_LEVEL"),
        "refused-category": Case([one(f.OneHotEncoder, "k", "o")], rows(k={1: 4}), error="UNSEEN_LEVEL"),
        "refused-nan": Case([join(f.VectorAssembler, "x", "o")], rows(x={1: NAN}), error="MISSING_VALUE"),
        "refused-bounds": Case([one(f.Bucketizer, "x", "o", splits=[0, 1, 2], **keep)], error="UNSEEN_LEVEL"),
        "refused-cell": Case(
            [one(f.VectorIndexer, "v", "o", maxCategories=2)], rows(v={1: [1, 2, 5]}), error="UNSEEN_LEVEL"
        ),
        "refused-bucket": Case(
            [one(f.Bucketizer, "x", "o", splits=[-inf, 0, inf])], rows(x={1: NAN}), error="MISSING_VALUE"
        ),
        "refused-size": Case([f.VectorSizeHint(inputCol="v", size=2)], error="VECTOR_LENGTH"),
        "refused-product": Case([join(f.Interaction, "x k", "o")], rows(k={1: None}), error="MISSING_VALUE"),
    }
