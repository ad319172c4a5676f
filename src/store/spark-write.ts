// From any stage to the files of a folder that Spark loads.
import { UNKNOWN_LEVEL } from '../fit/spec.js';
import type { FormulaFMClassificationModel } from '../stages/fm/formula-model.js';
import { newUid } from '../ml/params.js';
import type { Stage } from '../ml/stage.js';
import { CLASSES, SPARKR_CLASSIFIER, type SparkKind } from '../spark/classes.js';
import { checkDialect, checkFormulaText, notForSpark } from '../stages/rformula/spark-limits.js';
import { matrixRow, vectorRow } from '../spark/linalg.js';
import { type Files, filesOf, type SparkStage, textPart } from '../spark/stage-files.js';
import { MATRIX, PACKAGE, VECTOR } from '../spark/types.js';
import { formulaParts } from '../stages/rformula/spark-write.js';

/** SparkR's name for the predicted class before it becomes text. */
const CLASS_COLUMN = 'pred_label_idx';

export function sparkFiles(stage: Stage): Promise<Files> {
  return stage.kind === 'FormulaFMClassificationModel' ? sparkRFiles(stage) : filesOf(sparkStage(stage));
}

function sparkStage(stage: Stage): SparkStage {
  if (stage.kind === 'FormulaFMClassificationModel')
    throw notForSpark("SparkR's classifier cannot be a stage of a pipeline. RFormula and FMClassifier can");
  const { name, params } = CLASSES[stage.kind];
  const all = Object.entries('params' in stage ? stage.params.all() : {});
  const own = Object.fromEntries(all.filter(([param]) => params.includes(param)));
  // Spark refuses a model that has both, unless they agree.
  if (own.thresholds) delete own.threshold;
  return { className: name, uid: stage.uid, params: own, ...partsOf(stage) };
}

function partsOf(stage: Extract<Stage, { kind: SparkKind }>): Partial<SparkStage> {
  if ('getDialect' in stage) checkDialect(stage.getDialect());
  switch (stage.kind) {
    case 'RFormula':
      if (stage.params.find('formula') !== undefined) checkFormulaText(stage.getFormula());
      return {};
    case 'RFormulaModel':
      return formulaParts(stage.uid, stage.encoder.spec, stage.params.all());
    case 'Pipeline':
    case 'PipelineModel':
      return { stages: stage.stages.map(sparkStage) };
    case 'FMClassificationModel':
    case 'FMRegressionModel':
      return {
        data: {
          intercept: ['double', stage.intercept],
          linear: [VECTOR, vectorRow(stage.linear)],
          factors: [MATRIX, matrixRow(stage.factors, stage.getFactorSize())],
        },
      };
    case 'LinearRegressionModel':
      return {
        data: {
          intercept: ['double', stage.intercept],
          coefficients: [VECTOR, vectorRow(stage.coefficients)],
          scale: ['double', 1],
        },
      };
    case 'LogisticRegressionModel':
      return {
        data: {
          numClasses: ['integer', stage.numClasses],
          numFeatures: ['integer', stage.numFeatures],
          interceptVector: [VECTOR, vectorRow(stage.interceptVector)],
          coefficientMatrix: [MATRIX, matrixRow(stage.coefficientMatrix, stage.numFeatures)],
          isMultinomial: ['boolean', stage.interceptVector.length > 1],
        },
      };
    default:
      return {};
  }
}

async function sparkRFiles({ parts: [formula, classifier] }: FormulaFMClassificationModel): Promise<Files> {
  // The input may itself have columns called "features" and "label".
  const columns = { featuresCol: newUid('features'), labelCol: newUid('label') };
  const classes = formula.encoder.spec.label?.classes ?? [];
  const labels = formula.getHandleInvalid() === 'keep' ? [...classes, UNKNOWN_LEVEL] : classes;
  const stages = [
    sparkStage(formula.copy(columns)),
    sparkStage(classifier.copy({ ...columns, predictionCol: CLASS_COLUMN })),
    {
      className: 'feature.IndexToString',
      uid: newUid('idxToStr'),
      params: { inputCol: CLASS_COLUMN, outputCol: 'prediction', labels },
    },
  ];
  const wrapper = { class: `${PACKAGE}.${SPARKR_CLASSIFIER}`, features: formula.featureNames, labels };
  const pipeline = { className: 'PipelineModel', uid: newUid('pipeline'), params: {}, stages };
  return textPart('rMetadata', JSON.stringify(wrapper)).concat(await filesOf(pipeline, 'pipeline'));
}
