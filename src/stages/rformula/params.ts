import { LEVEL_ORDERS } from '../../columns/tally.js';
import { BOOLEAN, oneOf, rule } from '../../encode/option-rules.js';
import { HANDLE_INVALID_MODES } from '../../fit/spec.js';
import { parseFormula } from '../../formula/parse.js';
import { Params, type ParamTable } from '../../ml/params.js';
import { COLUMN_PARAMS } from '../../ml/shared-params.js';

/** The params of `RFormula`. All but `dialect` are Spark's own. */
export interface RFormulaParams {
  /** Such as `'clicked ~ country * hour'`. */
  formula: string;
  /** The vector column that `transform` adds; `'features'` by default. */
  featuresCol: string;
  /** The label column that `transform` adds; `'label'` by default. */
  labelCol: string;
  /** Whether a numeric or boolean response is indexed as a string one is; false by default. */
  forceIndexLabel: boolean;
  /** What a null, a NaN or an unseen level does: throw (the default), drop its row, or stay as NaN or `__unknown`. */
  handleInvalid: 'error' | 'skip' | 'keep';
  /** The order of a string's levels, of which the last is dropped; `'frequencyDesc'` by default. */
  stringIndexerOrderType: 'frequencyDesc' | 'frequencyAsc' | 'alphabetDesc' | 'alphabetAsc';
  /** Whose rules order the terms and code the levels; `'spark'` by default. */
  dialect: 'spark' | 'r';
}

const PARAM_TABLE: ParamTable<RFormulaParams> = {
  formula: {
    doc: 'R model formula',
    // On a bad formula the parser throws its own error, which points at the fault.
    rule: rule('a string', (value) => typeof value === 'string' && parseFormula(value) !== undefined),
  },
  featuresCol: COLUMN_PARAMS.featuresCol,
  labelCol: COLUMN_PARAMS.labelCol,
  forceIndexLabel: { doc: 'index the label even if it is a number or a boolean', default: false, rule: BOOLEAN },
  handleInvalid: {
    doc: 'what a null, a NaN or an unseen level does: error, skip or keep',
    default: 'error',
    rule: oneOf(...HANDLE_INVALID_MODES),
  },
  stringIndexerOrderType: {
    doc: 'order of the levels, of which the last is dropped: frequencyDesc, frequencyAsc, alphabetDesc or alphabetAsc',
    default: 'frequencyDesc',
    rule: oneOf(...LEVEL_ORDERS),
  },
  dialect: {
    doc: 'whose rules order the terms and code the levels: spark or r',
    default: 'spark',
    rule: oneOf('spark', 'r'),
  },
};

export const DEFAULT_FORMULA_PARAMS = new Params(PARAM_TABLE);

/** Spark's getters, which a formula and its model share. `RFormulaParams` explains each param. */
export abstract class HasFormulaParams {
  /** @internal */
  abstract readonly params: Params<RFormulaParams>;

  getFormula(): string {
    return this.params.get('formula');
  }

  getFeaturesCol(): string {
    return this.params.get('featuresCol');
  }

  getLabelCol(): string {
    return this.params.get('labelCol');
  }

  getForceIndexLabel(): boolean {
    return this.params.get('forceIndexLabel');
  }

  getHandleInvalid(): RFormulaParams['handleInvalid'] {
    return this.params.get('handleInvalid');
  }

  getStringIndexerOrderType(): RFormulaParams['stringIndexerOrderType'] {
    return this.params.get('stringIndexerOrderType');
  }

  getDialect(): RFormulaParams['dialect'] {
    return this.params.get('dialect');
  }

  /** A line for each param, with its meaning, its default and its current value. */
  explainParams(): string {
    return this.params.explain();
  }
}
