// How a formula and its model are restored, summarized and exchanged with Spark.
import type { StageDefinitions } from '../definition.js';
import { estimatorSummary } from '../estimator-summary.js';
import { RFormula } from './estimator.js';
import type { RFormulaModel } from './model.js';
import { outlineOf } from './outline.js';
import { outlineText } from './outline-text.js';
import type { HasFormulaParams } from './params.js';
import { restoreFormulaModel } from './restore-model.js';
import { checkDialect, checkFormulaText } from './spark-limits.js';
import { readFormulaModel } from './spark-read.js';
import { formulaModelContents } from './spark-write.js';

/** The params that Spark's `RFormula` has too. */
const SPARK_PARAMS = [
  'formula',
  'featuresCol',
  'labelCol',
  'forceIndexLabel',
  'handleInvalid',
  'stringIndexerOrderType',
];

export const RFORMULA_STAGES: StageDefinitions<RFormula | RFormulaModel> = {
  RFormula: {
    restore: ({ uid, params }) => new RFormula({ ...params, uid }),
    summarize: estimatorSummary,
    spark: {
      className: 'feature.RFormula',
      read: async (folder) => ({ params: folder.pick(SPARK_PARAMS) }),
      write(formula) {
        const params = sparkParams(formula);
        if (formula.params.find('formula') !== undefined) checkFormulaText(formula.getFormula());
        return { params };
      },
    },
  },
  RFormulaModel: {
    restore: restoreFormulaModel,
    summarize(model) {
      const outline = outlineOf(model);
      return { data: outline, text: outlineText(outline) };
    },
    spark: {
      className: 'feature.RFormulaModel',
      async read(folder) {
        const { params, spec } = await readFormulaModel(folder);
        return { params: { ...folder.pick(SPARK_PARAMS), ...params }, spec };
      },
      write: (model) => ({
        params: sparkParams(model),
        ...formulaModelContents(model.uid, model.encoder.spec, model.params.all()),
      }),
    },
  },
};

function sparkParams(stage: HasFormulaParams): object {
  checkDialect(stage.getDialect());
  return Object.fromEntries(Object.entries(stage.params.all()).filter(([name]) => SPARK_PARAMS.includes(name)));
}
