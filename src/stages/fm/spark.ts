// Factorization machines as Spark and SparkR save them.
import * as v from 'valibot';
import { UNKNOWN_LEVEL } from '../../fit/spec.js';
import { newUid } from '../../ml/params.js';
import { matrixRow, matrixSchema, vectorRow, vectorSchema } from '../../spark/linalg.js';
import type { SparkStage } from '../../spark/stage-files.js';
import { MATRIX, VECTOR } from '../../spark/types.js';
import type { SparkFormat } from '../definition.js';
import type { FMClassifier, FMRegressor } from './estimators.js';
import type { FormulaFMClassificationModel, FormulaFMRegressionModel } from './formula-model.js';
import type { FMClassificationModel, FMRegressionModel } from './models.js';

const doubleParams = ['regParam', 'miniBatchFraction', 'initStd', 'stepSize', 'tol', 'thresholds'];

/** The format of an estimator, which is only its params. */
export function estimatorFormat(className: string, params: readonly string[]): SparkFormat<FMClassifier | FMRegressor> {
  return {
    className,
    async read(folder) {
      if (folder.pick(['weightCol']).weightCol) throw folder.unsupportedError('has a weightCol, which rformula lacks');
      return { params: folder.pick(params) };
    },
    write: (estimator) => ({ params: estimator.params.all(), doubleParams }),
  };
}

/** The format of a trained model. Spark does not save the course of training. */
export function modelFormat(
  className: string,
  params: readonly string[],
): SparkFormat<FMClassificationModel | FMRegressionModel> {
  return {
    className,
    async read(folder) {
      const weights = await folder.data({ intercept: v.number(), linear: vectorSchema, factors: matrixSchema });
      const machine = { ...folder.params({ factorSize: v.number() }), ...weights, objectiveHistory: [] };
      return { params: folder.pick(params), machine };
    },
    write: (model) => ({
      params: model.params.all(),
      doubleParams,
      data: {
        intercept: ['double', model.intercept],
        linear: [VECTOR, vectorRow(model.linear)],
        factors: [MATRIX, matrixRow(model.factors, model.getFactorSize())],
      },
    }),
  };
}

/** Reads the formula and the machine from what SparkR's `write.ml` saves. */
const readWrapper: SparkFormat<unknown>['read'] = async (folder, readInner) => {
  const pipeline = await folder.inner('pipeline');
  const [formula, machine] = await pipeline.stages();
  if (!machine) throw pipeline.damagedError('it has no factorization machine');
  const stages = [await readInner(formula), await readInner(machine, { predictionCol: 'prediction' })];
  return { uid: machine.uid, params: {}, stages };
};

/** What a wrapper of SparkR's holds beside its fields. */
function wrappedPipeline(stages: readonly SparkStage[]): SparkStage['inner'] {
  return { pipeline: { className: 'PipelineModel', uid: newUid('pipeline'), params: {}, stages } };
}

/** What SparkR's `write.ml` saves for `spark.fmRegressor`: a pipeline of the formula and the regressor. */
export const SPARKR_REGRESSOR_FORMAT: SparkFormat<FormulaFMRegressionModel> = {
  className: 'r.FMRegressorWrapper',
  read: readWrapper,
  write({ innerStages: [formula, regressor], inputs }, writeInner) {
    // SparkR drops the features from its output, but shows the label, so that keeps its name where it can.
    const isLabelTaken = inputs.some(({ name }) => name === 'label');
    const columns = { featuresCol: newUid('features'), labelCol: isLabelTaken ? newUid('label') : 'label' };
    const stages = [writeInner(formula.copy(columns)), writeInner(regressor.copy(columns))];
    return { params: { features: formula.featureNames }, inner: wrappedPipeline(stages) };
  },
};

/** SparkR's name for the column of the predicted class, before that becomes text. */
const CLASS_COLUMN = 'pred_label_idx';

/**
 * What SparkR's `write.ml` saves for `spark.fmClassifier`: a pipeline of the formula, the classifier, and a stage that
 * turns the class into its text. Reading skips that stage, since the formula knows the classes too.
 */
export const SPARKR_CLASSIFIER_FORMAT: SparkFormat<FormulaFMClassificationModel> = {
  className: 'r.FMClassifierWrapper',
  read: readWrapper,
  write({ innerStages: [formula, classifier] }, writeInner) {
    // The names are random because the input may itself have columns called "features" and "label".
    const columns = { featuresCol: newUid('features'), labelCol: newUid('label') };
    const classes = formula.encoder.spec.label?.classes ?? [];
    const labels = formula.getHandleInvalid() === 'keep' ? [...classes, UNKNOWN_LEVEL] : classes;
    const stages = [
      writeInner(formula.copy(columns)),
      writeInner(classifier.copy({ ...columns, predictionCol: CLASS_COLUMN })),
      {
        className: 'feature.IndexToString',
        uid: newUid('idxToStr'),
        params: { inputCol: CLASS_COLUMN, outputCol: 'prediction', labels },
      },
    ];
    return {
      params: { features: formula.featureNames, labels },
      inner: wrappedPipeline(stages),
    };
  },
};
