// Builds the stages that Spark's own `fit` would have left in an RFormulaModel.
import type { Spec, StringFactor } from '../../fit/spec.js';
import { newUid } from '../../ml/params.js';
import { levelCount } from '../../plan/widths.js';
import type { SparkStage } from '../../spark/stage-files.js';
import { arrayOf, TEXT_MAP } from '../../spark/types.js';
import type { RFormulaParams } from './params.js';
import { checkSpec } from './spark-limits.js';

const TEXTS = arrayOf('string');

/** The data and the inner pipeline of a fitted formula's folder. */
export function formulaModelContents(
  uid: string,
  spec: Spec,
  params: RFormulaParams,
): Pick<SparkStage, 'data' | 'inner'> {
  checkSpec(spec, params.handleInvalid);
  const terms = spec.terms.map(({ factors }) => factors.map((index) => spec.factors[index].column));
  return {
    data: {
      label: ['string', spec.label?.column ?? ''],
      terms: [arrayOf(TEXTS), terms],
      hasIntercept: ['boolean', spec.hasIntercept],
    },
    inner: {
      pipelineModel: { className: 'PipelineModel', uid, params: {}, stages: new InnerPipeline(spec, params).stages() },
    },
  };
}

function step(name: string, params: object, data?: SparkStage['data']): SparkStage {
  return { className: `feature.${name}`, uid: newUid(name), params, data };
}

/** Indexes each string, one-hot encodes or multiplies the factors of each term, and joins the terms into one vector. */
class InnerPipeline {
  private readonly steps: SparkStage[] = [];
  /** The columns that pass between the stages. Each maps to the prefix that replaces it in the names of the features. */
  private readonly temporaries = new Map<string, string>();
  /** What each factor is read from: its own column, or that of its codes. */
  private readonly inputs: readonly string[];

  constructor(
    private readonly spec: Spec,
    private readonly params: RFormulaParams,
  ) {
    this.inputs = spec.factors.map(({ type, name, column }) =>
      type === 'string' ? this.temporary('stridx', `${name}_`) : column,
    );
  }

  stages(): SparkStage[] {
    const { spec, steps } = this;
    const { featuresCol, labelCol, handleInvalid } = this.params;
    for (const [index, factor] of spec.factors.entries()) {
      const inputCol = factor.column;
      if (factor.type === 'string') this.index(inputCol, this.inputs[index], factor.levels);
      if (factor.type === 'vector')
        steps.push(step('VectorSizeHint', { inputCol, size: factor.size, handleInvalid: 'optimistic' }));
    }
    const inputCols = this.encodeTerms();
    const prefixes = [...this.temporaries].map(([column, value]) => ({ key: `${column}_`, value }));
    steps.push(
      step('VectorAssembler', { inputCols, outputCol: featuresCol, handleInvalid }),
      step(
        'VectorAttributeRewriter',
        {},
        { vectorCol: ['string', featuresCol], prefixesToRewrite: [TEXT_MAP, prefixes] },
      ),
      step('ColumnPruner', {}, { columnsToPrune: [TEXTS, [...this.temporaries.keys()]] }),
    );
    if (spec.label?.classes) this.index(spec.label.column, labelCol, spec.label.classes);
    return steps;
  }

  /** Adds the stages that compute the terms, and returns the column of each term. */
  private encodeTerms(): string[] {
    const alone: { input: string; output: string; size: number; dropLast: boolean }[] = [];
    const columns = this.spec.terms.map(({ factors, dropsLast: dropLast = false }) => {
      const inputCols = factors.map((index) => this.inputs[index]);
      if (factors.length > 1) {
        const outputCol = this.temporary('interaction', '');
        this.steps.push(step('Interaction', { inputCols, outputCol }));
        return outputCol;
      }
      const factor = this.spec.factors[factors[0]];
      if (factor.type !== 'string') return factor.column;
      const output = this.temporary('onehot', `${factor.name}_`);
      alone.push({ input: inputCols[0], output, size: levelCount(factor, this.params.handleInvalid), dropLast });
      return output;
    });
    for (const dropLast of [false, true]) {
      const own = alone.filter((term) => term.dropLast === dropLast);
      if (own.length === 0) continue;
      const params = {
        inputCols: own.map(({ input }) => input),
        outputCols: own.map(({ output }) => output),
        dropLast,
      };
      this.steps.push(
        step('OneHotEncoderModel', params, { categorySizes: [arrayOf('integer'), own.map(({ size }) => size)] }),
      );
    }
    return columns;
  }

  private index(inputCol: string, outputCol: string, levels: StringFactor['levels']): void {
    const params = { inputCol, outputCol, handleInvalid: this.params.handleInvalid };
    this.steps.push(step('StringIndexerModel', params, { labelsArray: [arrayOf(TEXTS), [levels]] }));
  }

  private temporary(prefix: string, shownAs: string): string {
    const column = newUid(prefix);
    this.temporaries.set(column, shownAs);
    return column;
  }
}
