// One thread's part of a survey: it refuses rows that no model can be fitted on, and counts the rest.
import { optionName } from '../../advice.js';
import { quote, RFormulaError, type RFormulaErrorCode } from '../../errors.js';
import type { Source } from '../../fit/spec.js';
import type { RegressionKernel, RegressionTile } from '../../kernel/regression-tile.js';
import { type Family, familyOf } from '../../ml/glm-families.js';
import { LINKS } from '../../ml/glm-links.js';
import { responseText } from './design.js';
import { likelihoodTermOf } from './likelihood.js';
import type { ModelRows } from './model-rows.js';
import { isBinomial, type Settings } from './options.js';
import type { Survey } from './passes.js';

/** R takes a count this close to a whole number to be one. */
const WHOLE_TOLERANCE = 1e-3;

const isFraction = (count: number): boolean => Math.abs(count - Math.round(count)) > WHOLE_TOLERANCE;

export class Surveyor {
  readonly survey: Survey;
  private readonly family: Family;
  private readonly likelihoodTerm: ReturnType<typeof likelihoodTermOf>;
  /** Gives the input's number for a row of the window. */
  private inputRow = (row: number): number => row;

  constructor(
    private readonly kernel: RegressionKernel,
    private readonly rows: ModelRows,
    private readonly settings: Settings,
  ) {
    this.family = familyOf(settings.family, settings.variancePower);
    this.likelihoodTerm = likelihoodTermOf(settings);
    const usedLevels = rows.encoder.levels.map(({ size }) => new Uint8Array(size));
    const sums = { rowsRead: 0, rowsKept: 0, rowsWeighted: 0, weightSum: 0, responseSum: 0, likelihoodTerm: 0 };
    this.survey = { ...sums, usedLevels, isBinary: true, hasWholeWeights: true, hasFractions: false };
  }

  /** Takes in the window, for which `taken` rows were read from the input's row `firstRow` on. */
  add(firstRow: number, taken: number): void {
    const { survey, rows } = this;
    const { count } = rows;
    const { codes, validRows } = rows.workspace.input;
    this.inputRow = (row) => firstRow + (count === taken ? row : validRows.view[row]);
    survey.rowsRead += taken;
    survey.rowsKept += count;
    if (rows.hasWeights) this.checkWeights();
    this.addResponses();
    this.checkFinite();
    for (const [slot, used] of survey.usedLevels.entries()) {
      const levels = codes[slot].view;
      for (let row = 0; row < count; row++) used[levels[row]] = 1;
    }
  }

  /**
   * Takes the median of each dense feature in the window's first rows. A median is a value of the data, so taking it off
   * is often exact, and no outlier moves it.
   */
  takeSample(tile: RegressionTile): void {
    const { count, encoder } = this.rows;
    const first = this.rows.weights.view.subarray(0, count).findIndex((weight) => weight > 0);
    if (first < 0) return;
    tile.fill(first, count - first);
    const centres = new Float64Array(encoder.plan.width);
    const weights = this.rows.weights.view.subarray(first);
    for (const [index, feature] of tile.denseFeatures.entries()) {
      const values = tile.denseValues(index).filter((_, row) => weights[row] > 0);
      // Only an intercept can make up for what is taken off, and it is the first feature.
      if (encoder.spec.hasIntercept && feature > 0) centres[feature] = values.sort()[values.length >> 1];
    }
    this.survey.sample = { row: this.inputRow(first), centres };
  }

  private checkWeights(): void {
    const { count, slots, trials, workspace } = this.rows;
    const check = (slot: number, code: RFormulaErrorCode, what: string): void => {
      const values = workspace.input.numbers[slot].view;
      for (let row = 0; row < count; row++) {
        if (values[row] >= 0 && values[row] < Infinity) continue;
        const source = this.sourceOf(slot);
        throw this.error(
          code,
          row,
          `the ${what} ${quote(source.name)} is ${values[row]}, but it must be finite, and 0 or more.`,
          source,
        );
      }
    };
    if (slots.weights !== undefined) check(slots.weights, 'MISSING_VALUE', 'weight');
    if (trials) for (const slot of slots.response) check(slot, 'INVALID_LABEL', 'count');
  }

  private addResponses(): void {
    const { survey, family, likelihoodTerm, settings } = this;
    const { count, trials } = this.rows;
    const [responses, weights] = [this.rows.y.view, this.rows.weights.view];
    const link = LINKS[settings.link];
    // Only these families take responses from which their link may be unable to start.
    const checksStart = family.isValidResponse(-1) && settings.link !== 'identity';
    const [isShare, isCount] = [settings.family === 'binomial', settings.family === 'poisson'];
    let [weighted, weightSum, responseSum, termSum] = [0, 0, 0, 0];
    for (let row = 0; row < count; row++) {
      const y = responses[row];
      const weight = weights[row];
      if (weight === 0) continue;
      // Whether a response is 0 or 1 is a branch that cannot be predicted, and whether it is neither is not.
      if (y * (1 - y) !== 0) survey.isBinary = false;
      if (!family.isValidResponse(y)) throw this.responseError(row, this.rangeProblem());
      if (checksStart) {
        const eta = link.link(family.startingMean(y, weight));
        if (!Number.isFinite(eta))
          throw this.responseError(
            row,
            `the link ${quote(link.name)} cannot start from that. Drop such rows, or choose another ${optionName('link')}`,
          );
      }
      if (weight !== 1 && !Number.isInteger(weight)) survey.hasWholeWeights = false;
      if (
        isCount
          ? !Number.isInteger(y)
          : isShare && (weight !== 1 || !survey.isBinary) && isFraction(y * (trials ? trials[row] : weight))
      )
        survey.hasFractions = true;
      weighted++;
      weightSum += weight;
      responseSum += weight * y;
      if (likelihoodTerm) termSum += likelihoodTerm(y, weight);
    }
    survey.rowsWeighted += weighted;
    survey.weightSum += weightSum;
    survey.responseSum += responseSum;
    survey.likelihoodTerm += termSum;
  }

  private rangeProblem(): string {
    const { settings, family } = this;
    const where = settings.method === 'lm' ? '' : ` in the family ${quote(family.name)}`;
    const advice = isBinomial(settings) ? '. For counts, write cbind(successes, failures)' : '';
    return `it must be ${family.responseRange}${where}${advice}`;
  }

  private responseError(row: number, problem: string): RFormulaError {
    const message = `the response ${quote(responseText(this.settings))} is ${this.rows.y.view[row]}, but ${problem}.`;
    return this.error('INVALID_LABEL', row, message, this.sourceOf(this.rows.slots.response[0]));
  }

  /** Throws on an infinite input of a feature or an offset. */
  private checkFinite(): void {
    const { count, slots, encoder, workspace } = this.rows;
    const refuse = (row: number, value: number, source: Source): never => {
      const message = `${quote(source.name)} is ${value}, and a regression needs finite numbers.\nFill such values in, or drop their rows.`;
      throw this.error('MISSING_VALUE', row, message, source);
    };
    for (const [slot, block] of workspace.input.numbers.entries()) {
      if (
        slots.response.includes(slot) ||
        Number.isFinite(this.kernel.exports.dot(block.address, block.address, count))
      )
        continue;
      const row = block.view.subarray(0, count).findIndex((value) => !Number.isFinite(value));
      if (row >= 0) refuse(row, block.view[row], this.sourceOf(slot));
    }
    for (const [slot, { starts, ends, values }] of workspace.input.cells.entries()) {
      const [first, last, cells] = [starts.view, ends.view, values.view];
      for (let row = 0; row < count; row++)
        for (let cell = first[row]; cell < last[row]; cell++)
          if (!Number.isFinite(cells[cell]))
            refuse(row, cells[cell], encoder.spec.factors[encoder.plan.cells[slot].factor]);
    }
  }

  /** The variable that fills a number slot. */
  private sourceOf(slot: number): Source {
    const { spec, plan } = this.rows.encoder;
    return spec.factors[plan.numbers.findLast((input) => input.slot <= slot)?.factor as number];
  }

  private error(code: RFormulaErrorCode, windowRow: number, message: string, { column, span }: Source): RFormulaError {
    const row = this.inputRow(windowRow);
    return new RFormulaError(code, `Row ${row}: ${message}`, { row, column, span });
  }
}
