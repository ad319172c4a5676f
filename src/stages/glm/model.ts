import type { Table } from 'apache-arrow';
import type { Data, Frame } from '../../columns/frame.js';
import { toFrame } from '../../columns/to-frame.js';
import { checkOptions, checkValue, oneOf, rule } from '../../encode/option-rules.js';
import { RFormulaError } from '../../errors.js';
import type { ColumnUse } from '../../ml/column-use.js';
import { evaluateModel } from '../../ml/evaluate.js';
import { LINKS } from '../../ml/glm-links.js';
import { inputsOf, type ModelInput } from '../../ml/inputs.js';
import type { Metrics } from '../../ml/metrics.js';
import type { PipelineRow, RowResult } from '../../ml/pipeline-row.js';
import { savedForm } from '../../ml/saved.js';
import type { ScoredRows } from '../../ml/scored-rows.js';
import { checkOneArgument } from '../../ml/second-argument.js';
import { printedAs } from '../../ml/weights-text.js';
import { RFormula } from '../rformula/estimator.js';
import type { RFormulaModel } from '../rformula/model.js';
import { type AnovaRow, devianceTable, varianceTable } from './anova.js';
import {
  dispersionOf,
  type Fit,
  factorColumns,
  isAliased,
  savedEstimates,
  standardErrors,
  unscaledCovariance,
} from './estimates.js';
import { robustErrors, scoreLabelledRows } from './labelled-rows.js';
import type { Settings } from './options.js';
import { DEFAULT_LEVEL, intervalMultiplier, LEVEL, type PredictOptions, predictTable } from './predictions.js';
import { Scorer } from './scorer.js';
import { type GlmSummary, summaryOf } from './summary.js';
import { callText, summaryText } from './summary-text.js';

/** The options of `GlmModel.summary`. */
export interface SummaryOptions {
  /** The kind of standard errors. All but `'classical'` are robust to unequal variances, as in R's `vcovHC`. */
  vcov?: 'classical' | 'HC0' | 'HC1' | 'HC3';
  /** The rows that the model was fitted on. Robust errors need them again. */
  data?: Data;
}

/** A coefficient's confidence interval. Its ends are null if the coefficient is aliased. */
export interface ConfidenceInterval {
  name: string;
  lower: number | null;
  upper: number | null;
}

const SUMMARY_RULES = {
  vcov: oneOf('classical', 'HC0', 'HC1', 'HC3'),
  data: rule('a table', (value) => typeof value === 'object'),
};

/**
 * A fitted regression, from `lm`, `glm` or `load`. It is immutable, and holds none of its rows.
 *
 * @example
 * const model = lm(houses, 'price ~ rooms + city');
 * console.log(model.summary());
 * model.predictRow({ rooms: 3, city: 'Leeds' });
 */
export class GlmModel {
  readonly kind = 'GlmModel';
  /** What fitting noticed, such as aliased columns or separation, each with its remedy. Notes are not saved. */
  readonly notes: readonly string[];
  readonly #fit: Fit;
  readonly #formula: RFormulaModel;
  #cachedScorer: Scorer | undefined;

  private constructor(
    readonly uid: string,
    fit: Fit,
    notes: readonly string[],
  ) {
    const { formula, handleInvalid, dictionaryAsFactor } = fit.settings;
    this.notes = Object.freeze([...notes]);
    this.#fit = fit;
    this.#formula = new RFormula({ formula, handleInvalid, dictionaryAsFactor, dialect: 'r' }).modelOf(fit.spec);
    Object.freeze(this);
  }

  /** @internal */
  static of(uid: string, fit: Fit, notes: readonly string[] = []): GlmModel {
    return new GlmModel(uid, fit, notes);
  }

  /** @internal */
  get settings(): Settings {
    return this.#fit.settings;
  }

  /** @internal */
  get columnUse(): ColumnUse {
    return { reads: this.#formula.columnUse.reads, adds: [{ name: 'prediction', role: 'prediction' }] };
  }

  /** The columns that a prediction needs, in order of first mention, each with the type that it had at fit. */
  get inputs(): readonly ModelInput[] {
    return inputsOf(this.columnUse);
  }

  /**
   * The coefficients with their tests, and the figures of the fit. Printing it gives R's table.
   *
   * @example
   * console.log(model.summary({ vcov: 'HC3', data: houses }));
   */
  summary(options?: SummaryOptions): GlmSummary {
    checkOptions(options, SUMMARY_RULES);
    const { vcov = 'classical', data } = options ?? {};
    const fit = this.#fit;
    const errors =
      vcov === 'classical'
        ? undefined
        : robustErrors(fit, requiredFrame(data, `${vcov} needs the data again: summary({ vcov, data }).`), vcov);
    return printedAs(summaryOf(fit, this.#formula.featureNames, errors), (summary) => summaryText(fit, summary, vcov));
  }

  /** A confidence interval for each coefficient: by t for `lm`, and Wald's for `glm`, as R's `confint.default`. */
  confint(level = DEFAULT_LEVEL): ConfidenceInterval[] {
    checkValue('level', level, LEVEL);
    const { estimates } = this.#fit;
    const [multiplier, errors] = [
      intervalMultiplier(this.#fit, level),
      standardErrors(estimates, dispersionOf(this.#fit).dispersion),
    ];
    return this.#formula.featureNames.map((name, feature) => {
      if (isAliased(estimates, feature)) return { name, lower: null, upper: null };
      const [estimate, distance] = [estimates.coefficients[feature], multiplier * errors[feature]];
      return { name, lower: estimate - distance, upper: estimate + distance };
    });
  }

  /** The covariance of the coefficients, in the order of the summary. An aliased one has NaN in its row and column. */
  vcov(): number[][] {
    const { estimates } = this.#fit;
    const { dispersion } = dispersionOf(this.#fit);
    return unscaledCovariance(factorColumns(estimates)).map((cells, row) =>
      Array.from(cells, (cell, column) =>
        isAliased(estimates, row) || isAliased(estimates, column) ? Number.NaN : cell * dispersion,
      ),
    );
  }

  /**
   * Tests each term against the terms before it, as R's `anova` does.
   * @param data The rows that the model was fitted on. A `glm` needs them, since it is fitted again for each term.
   */
  anova(data?: Data): AnovaRow[] {
    const { terms } = this.#formula;
    if (this.settings.method === 'lm') return varianceTable(this.#fit, terms);
    return devianceTable(
      this.#fit,
      terms,
      requiredFrame(data, 'The anova of a glm needs the data again: anova(data).'),
    );
  }

  /**
   * The input's columns, then `prediction`, and with an interval `lower` and `upper`.
   *
   * @example
   * model.predict(newHouses, { interval: 'prediction', level: 0.9 });
   */
  predict(data: Data, options?: PredictOptions): Table {
    return predictTable(this.#fit, this.#scorer, toFrame(data), options);
  }

  /** The same as `predict`, so that the model can be a stage of a pipeline. */
  transform(data: Data): Table {
    checkOneArgument('transform', arguments);
    return this.predict(data);
  }

  /** The predicted mean for one row, or null if the row is skipped. For a binomial model it is a probability. */
  predictRow(row: object): { prediction: number } | null {
    checkOneArgument('predictRow', arguments);
    const eta = this.#scorer.scoreRow(row);
    return eta === undefined ? null : { prediction: LINKS[this.settings.link].inverse(eta) };
  }

  /** @internal */
  transformRow(row: PipelineRow): RowResult {
    // `predictRow` takes a plain row object, which cannot hold a vector that an earlier stage has added.
    if (this.#formula.encoder.plan.cells.length > 0) return 'fallback';
    const result = this.predictRow(row.toObject());
    if (result) row.set('prediction', result.prediction);
    return result ? 'done' : 'skipped';
  }

  /**
   * Measures the model on data that has the response, beside a baseline. A binomial model is measured as a classifier
   * where every response is one outcome. Every row counts once, whatever its weight.
   */
  evaluate(data: Data): Metrics {
    checkOneArgument('evaluate', arguments);
    return evaluateModel(this, data);
  }

  /** @internal */
  scoreLabelled(frame: Frame): ScoredRows {
    return scoreLabelledRows(this.#fit, frame);
  }

  /** @internal */
  withHandleInvalid(handleInvalid: string): GlmModel {
    checkValue('For a regression, handleInvalid', handleInvalid, oneOf('error', 'skip'));
    const settings = { ...this.settings, handleInvalid } as Settings;
    return new GlmModel(this.uid, { ...this.#fit, settings }, this.notes);
  }

  toString(): string {
    return `${this.kind}: uid=${this.uid}, ${callText(this.settings)}`;
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    const { settings, spec, estimates } = this.#fit;
    return savedForm(
      this,
      { params: { ...settings }, spec: structuredClone(spec), estimates: savedEstimates(estimates) },
      2,
    );
  }

  get #scorer(): Scorer {
    this.#cachedScorer ??= new Scorer(this.#fit);
    return this.#cachedScorer;
  }
}

function requiredFrame(data: Data | undefined, message: string): Frame {
  if (data === undefined) throw new RFormulaError('INVALID_PARAM', message);
  return toFrame(data);
}
