// The files of test/saved/v2/ that hold models from Spark, with what Spark itself gave for one row.

export const SAVED_ROW = { s: 'a', t: 'p', x: -0.96, z: 0 };

/** The name of each file, the prediction, and a classifier's raw score of class 1. Each wrapper holds another kind of model. */
export const SAVED_MODELS = [
  ['DecisionTreeClassifierWrapper', 'mid', 0],
  ['DecisionTreeRegressorWrapper', 9.789090909090909],
  ['GBTClassifierWrapper', '0.0', 1.036610757892187],
  ['GBTRegressorWrapper', 9.74530909090909],
  ['GeneralizedLinearRegressionWrapper', 8.79390103047709],
  ['KMeansWrapper', 0],
  ['LinearRegressionWrapper', 8.831996791582956],
  ['LinearSVCWrapper', '0.0', 1.4796789977676401],
  ['LogisticRegressionWrapper', '0.0', 0.9272461008051529],
  ['MultilayerPerceptronClassifierWrapper', 'mid', -0.198357693514276],
  ['NaiveBayesWrapper', 'mid', -3.602619674303619],
  ['OneVsRestModel', 0, -1],
  ['RandomForestClassifierWrapper', 'low', 0],
  ['RandomForestRegressorWrapper', 8.267948717948718],
];
