// The entry `rformula`: all that works without files or workers, in any host.
export type { Batches, Data } from './columns/frame.js';
export type { DenseMatrix, Layout, Matrix, MatrixFor, SparseMatrix } from './columns/matrix.js';
export type { BatchOptions, EncodeOptions } from './encode/options.js';
export { type ErrorDetails, RFormulaError, type RFormulaErrorCode, type Span } from './errors.js';
export { init } from './kernel/module.js';
export type { Dtype } from './kernel/output-window.js';
export { matrixOf } from './ml/matrix-of.js';
export type { ClassifierMetrics, RegressionMetrics } from './ml/metrics.js';
export type { ClassValue } from './ml/output-columns.js';
export { Pipeline, PipelineModel } from './ml/pipeline.js';
export { show } from './ml/show.js';
export type { Model, Stage, StageClass } from './ml/stage.js';
export { FMClassifier, FMRegressor } from './stages/fm/estimators.js';
export { type FMClassifierOptions, fmClassifier } from './stages/fm/fm-classifier.js';
export { FormulaFMClassificationModel } from './stages/fm/formula-model.js';
export { FMClassificationModel, FMRegressionModel } from './stages/fm/models.js';
export type { FMClassifierParams, FMRegressorParams, TrainingParams } from './stages/fm/params.js';
export type { FMSummary, TrainingSummary } from './stages/fm/summary.js';
export type { LinearRegressionParams } from './stages/linear/linear-model.js';
export { LogisticRegressionModel, type LogisticRegressionParams } from './stages/linear/logistic.js';
export { LinearRegressionModel } from './stages/linear/regression.js';
// This brings in no code. It has the compiler load the registry, which defines the type `Stage`.
export type {} from './stages/registry.js';
export { RFormula } from './stages/rformula/estimator.js';
export { RFormulaModel, type TermInfo } from './stages/rformula/model.js';
export type { TransformOptions } from './stages/rformula/output.js';
export type { RFormulaParams } from './stages/rformula/params.js';
export { fromJSON } from './store/from-json.js';
