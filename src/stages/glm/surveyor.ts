// One thread's part of a survey, which is a regression's first pass over its rows. It refuses rows that no model can be
// fitted on, and counts the rest. The rows arrive a window at a time: a range of them in the kernel's memory, where
// each input has an array, called its slot.
import { optionName } from '../../advice.js';
import { quote, RFormulaError, type RFormulaErrorCode } from '../../errors.js';
import type { Source } from '../../fit/spec.js';
import type { RegressionKernel, RegressionTile } from '../../kernel/regression-tile.js';
import { type Family, familyOf } from '../../ml/glm-families.js';
import { LINKS } from '../../ml/glm-links.js';
import { responseText, sourceOfSlot } from './design.js';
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
    const squares = new Float64Array(rows.workspace.input.numbers.length);
    const findings = { isBinary: true, hasWholeWeights: true, hasManyTrials: false, hasFractions: false };
    this.survey = { ...sums, ...findings, usedLevels, squares };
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
    this.findFractions();
    this.checkStart();
    this.checkFinite();
    for (const [slot, used] of survey.usedLevels.entries()) {
      const levels = codes[slot].view;
      for (let row = 0; row < count; row++) used[levels[row]] = 1;
    }
  }

  /**
   * Chooses the centres that later passes subtract from the numeric features, so that their cross products lose no
   * digits to a large mean. Each is the median of the window's first rows. A median is a value of the data, so
   * subtracting it is often exact, and no outlier moves it.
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
    const { survey, family, likelihoodTerm, rows } = this;
    const [responses, weights] = [rows.y.view, rows.weights.view];
    let weighted = 0;
    let weightSum = 0;
    let termSum = 0;
    // This stays 0 as long as every response is 0 or 1. A branch on which of them it is could not be predicted.
    let notBinary = 0;
    for (let row = 0, { count } = rows; row < count; row++) {
      const y = responses[row];
      const weight = weights[row];
      if (weight === 0) continue;
      if (!family.isValidResponse(y)) throw this.responseError(row, this.rangeProblem());
      notBinary += Math.abs(y * (1 - y));
      weighted++;
      weightSum += weight;
      if (likelihoodTerm) termSum += likelihoodTerm(y, weight);
    }
    survey.rowsWeighted += weighted;
    survey.weightSum += weightSum;
    survey.responseSum += this.kernel.exports.dot(rows.y.address, rows.weights.address, rows.count);
    survey.likelihoodTerm += termSum;
    survey.isBinary &&= notBinary === 0;
  }

  /** Finds counts that are not whole, in the families whose likelihood takes them to be. */
  private findFractions(): void {
    const { survey, rows, settings } = this;
    const [responses, weights] = [rows.y.view.subarray(0, rows.count), rows.weights.view.subarray(0, rows.count)];
    if (settings.family === 'poisson') survey.hasFractions ||= !responses.every(Number.isInteger);
    if (settings.family !== 'binomial' || (survey.isBinary && !rows.hasWeights)) return;
    const trials = rows.sizes.subarray(0, rows.count);
    survey.hasWholeWeights &&= weights.every(Number.isInteger) && trials.every(Number.isInteger);
    survey.hasManyTrials ||= trials.some((count) => count > 1);
    survey.hasFractions ||= responses.some((y, row) => weights[row] > 0 && isFraction(y * trials[row]));
  }

  /**
   * Throws on a response whose starting mean the link cannot take, such as 0 under the log link. Only the families that
   * allow negative responses need this, since the others start from a mean that is in range.
   */
  private checkStart(): void {
    const { family, rows, settings } = this;
    if (!family.isValidResponse(-1) || settings.link === 'identity') return;
    const [link, responses, weights] = [LINKS[settings.link], rows.y.view, rows.weights.view];
    for (let row = 0; row < rows.count; row++) {
      if (weights[row] === 0 || Number.isFinite(link.link(family.startingMean(responses[row], weights[row])))) continue;
      const problem = `the link ${quote(link.name)} cannot start from that. Drop such rows, or choose another ${optionName('link')}`;
      throw this.responseError(row, problem);
    }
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

  /** Adds up the squares of the numbers, and throws on an infinite input of a feature or an offset. */
  private checkFinite(): void {
    const { count, slots, encoder, workspace } = this.rows;
    const refuse = (row: number, value: number, source: Source): never => {
      const message = `${quote(source.name)} is ${value}, and a regression needs finite numbers.\nFill such values in, or drop their rows.`;
      throw this.error('MISSING_VALUE', row, message, source);
    };
    for (const [slot, block] of workspace.input.numbers.entries()) {
      const squares = this.kernel.exports.dot(block.address, block.address, count);
      const values = block.view.subarray(0, count);
      // Squares that underflow to 0 count as the least double, to tell tiny values from a column of zeros.
      this.survey.squares[slot] += squares === 0 && values.some((value) => value !== 0) ? Number.MIN_VALUE : squares;
      if (Number.isFinite(squares) || slots.response.includes(slot)) continue;
      const row = values.findIndex((value) => !Number.isFinite(value));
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

  private sourceOf(slot: number): Source {
    return sourceOfSlot(this.rows.encoder, slot);
  }

  private error(code: RFormulaErrorCode, windowRow: number, message: string, { column, span }: Source): RFormulaError {
    const row = this.inputRow(windowRow);
    return new RFormulaError(code, `Row ${row}: ${message}`, { row, column, span });
  }
}
