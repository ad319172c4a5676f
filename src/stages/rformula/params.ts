import { LEVEL_ORDERS } from '../../columns/tally.js';
import { BOOLEAN, oneOf, rule } from '../../encode/option-rules.js';
import { HANDLE_INVALID_MODES, type Spec } from '../../fit/spec.js';
import { parseFormula } from '../../formula/parse.js';
import { Params, type ParamTable } from '../../ml/params.js';
import { savedForm } from '../../ml/saved.js';
import { COLUMN_PARAMS } from '../../ml/shared-params.js';
import type { StageBase } from '../../ml/stage.js';
import { formulaVersion } from './format-version.js';

/** The params of `RFormula`. All but `dialect` and `dictionaryAsFactor` are Spark's own. */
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
  /**
   * Whether an Arrow dictionary is a factor, as in R: its entries are the levels, in their order, and an ordered one gets
   * polynomial contrasts. It is false by default, and needs dialect `r`.
   */
  dictionaryAsFactor: boolean;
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
  dictionaryAsFactor: {
    doc: 'in dialect r, take the entries of a dictionary column as its levels, in their order',
    default: false,
    rule: BOOLEAN,
  },
};

export const DEFAULT_FORMULA_PARAMS = new Params(PARAM_TABLE);

/** The saved form of a formula or its model. It is version 1 unless it needs `dictionaryAsFactor`, dates or the like. */
export function savedFormula(stage: HasFormulaParams & StageBase, contents?: { spec: Spec }): object {
  const { dictionaryAsFactor, ...others } = stage.params.all();
  const params = dictionaryAsFactor ? { ...others, dictionaryAsFactor } : others;
  const readsDates = contents?.spec.calls?.inputs.some(({ type }) => type === 'date');
  return savedForm(
    stage,
    { params, ...contents },
    dictionaryAsFactor || readsDates ? 2 : formulaVersion(others.formula),
  );
}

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

  getDictionaryAsFactor(): boolean {
    return this.params.get('dictionaryAsFactor');
  }

  /** A line for each param, with its meaning, its default and its current value. */
  explainParams(): string {
    return this.params.explain();
  }
}
