// Spark ML's feature stages, for scoring only. Each is a `FeatureModel`: feature-model.ts explains how they work.
import { binarizer } from './binarizer.js';
import { bucketizer } from './bucketizer.js';
import { featureHasher } from './feature-hasher.js';
import { imputer } from './imputer.js';
import { interaction } from './interaction.js';
import { normalizer } from './normalizer.js';
import { oneHotEncoder } from './one-hot-encoder.js';
import { pca } from './pca.js';
import { polynomialExpansion } from './polynomial-expansion.js';
import { elementwiseProduct, maxAbsScaler, minMaxScaler, robustScaler, standardScaler } from './scalers.js';
import { indexToString, stringIndexer } from './string-indexer.js';
import { vectorAssembler } from './vector-assembler.js';
import { vectorIndexer } from './vector-indexer.js';
import { vectorSizeHint } from './vector-size-hint.js';
import { selector, vectorSlicer } from './vector-slicer.js';

export const FEATURE_STAGES = {
  Binarizer: binarizer,
  Bucketizer: bucketizer,
  ChiSqSelectorModel: selector('ChiSqSelectorModel', 'nominal'),
  ElementwiseProduct: elementwiseProduct,
  FeatureHasher: featureHasher,
  ImputerModel: imputer,
  IndexToString: indexToString,
  Interaction: interaction,
  MaxAbsScalerModel: maxAbsScaler,
  MinMaxScalerModel: minMaxScaler,
  Normalizer: normalizer,
  OneHotEncoderModel: oneHotEncoder,
  PCAModel: pca,
  PolynomialExpansion: polynomialExpansion,
  RobustScalerModel: robustScaler,
  StandardScalerModel: standardScaler,
  StringIndexerModel: stringIndexer,
  UnivariateFeatureSelectorModel: selector('UnivariateFeatureSelectorModel', 'numeric'),
  VarianceThresholdSelectorModel: selector('VarianceThresholdSelectorModel', 'numeric'),
  VectorAssembler: vectorAssembler,
  VectorIndexerModel: vectorIndexer,
  VectorSizeHint: vectorSizeHint,
  VectorSlicer: vectorSlicer,
};
