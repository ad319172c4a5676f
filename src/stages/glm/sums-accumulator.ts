// One thread's part of a regression's passes after the first. For each tile of rows it computes the linear predictor, from that the
// working weights and residuals of iteratively reweighted least squares, and from those the sums that the pass asks for.
//
// The kernel holds a window of the rows at a time, and makes the matrix for only a tile of up to 256 of those. `eta` is
// the linear predictor.
import { Block } from '../../kernel/kernel.js';
import { TILE_STRIDE } from '../../kernel/regression-layout.js';
import type { RegressionKernel, RegressionTile } from '../../kernel/regression-tile.js';
import { type Family, familyOf } from '../../ml/glm-families.js';
import { LINKS, type Link } from '../../ml/glm-links.js';
import { binomialLikelihood } from './likelihood.js';
import type { ModelRows } from './model-rows.js';
import { isBinomial, isLeastSquares, type Settings } from './options.js';
import type { Sums, SumsPass } from './passes.js';

/** The columns of scratch space that assembly/regression-weights.ts needs. */
const SCRATCH_COLUMNS = 4;
/** Above this linear predictor, a mean under the log link is about to overflow. */
const MAX_LOG_MEAN = 708;
/** The starting points of whole responses below this are cached. */
const CACHED_STARTS = 256;

export class SumsAccumulator {
  private pass!: SumsPass;
  private sums!: Sums;
  /** The kernel's function for the family and the link, if it has one. */
  private kernelWeigh: 'weighLinear' | 'weighLogistic' | 'weighPoisson' | undefined;
  private readonly family: Family;
  private readonly link: Link;
  private readonly starts: Float64Array;
  private readonly coefficients: Block<Float64Array>;
  /** The pass's `direction`, or the coefficients of the iteration before. */
  private readonly otherCoefficients: Block<Float64Array>;
  private readonly eta: Block<Float64Array>;
  /** The square root of each row's working weight. */
  private readonly roots: Block<Float64Array>;
  private readonly zeros: Block<Float64Array>;
  private readonly scratch: Block<Float64Array>;

  constructor(
    private readonly kernel: RegressionKernel,
    private readonly rows: ModelRows,
    private readonly tile: RegressionTile,
    private readonly settings: Settings,
  ) {
    const doubles = (length: number): Block<Float64Array> => new Block(kernel, Float64Array, length);
    this.family = familyOf(settings.family, settings.variancePower);
    this.link = LINKS[settings.link];
    this.starts = Float64Array.from({ length: CACHED_STARTS }, (_, y) =>
      this.link.link(this.family.startingMean(y, 1)),
    );
    [this.coefficients, this.otherCoefficients] = [doubles(tile.centres.length), doubles(tile.centres.length)];
    [this.eta, this.roots, this.zeros] = [doubles(TILE_STRIDE), doubles(TILE_STRIDE), doubles(TILE_STRIDE)];
    this.scratch = doubles(SCRATCH_COLUMNS * TILE_STRIDE);
    this.zeros.view.fill(0);
  }

  begin(pass: SumsPass): void {
    const { settings } = this;
    this.pass = pass;
    const totals = { rows: 0, deviance: 0, maxAlongDirection: 0, pearson: 0, logLik: 0, fittedSquares: 0 };
    this.sums = {
      ...totals,
      isValid: true,
      minEta: Infinity,
      maxEta: -Infinity,
      residuals: pass.keepsResiduals ? [] : undefined,
    };
    if (isLeastSquares(settings)) this.kernelWeigh = 'weighLinear';
    else if (isBinomial(settings) && settings.link === 'logit' && pass.isBinary) this.kernelWeigh = 'weighLogistic';
    else if (settings.family.endsWith('poisson') && settings.link === 'log') this.kernelWeigh = 'weighPoisson';
    if (pass.sums) this.tile.clearSums(pass.sums);
    this.tile.centres.view.set(pass.centres);
    this.coefficients.view.set(pass.coefficients ?? []);
    this.otherCoefficients.view.set(pass.direction ?? pass.final?.previous ?? []);
  }

  /** Takes in the window's rows. */
  add(): void {
    const { count } = this.rows;
    for (let first = 0; first < count; first += this.tile.rows) {
      this.tile.fill(first, count - first);
      this.addTile(first);
    }
    this.sums.rows += count;
  }

  finish(): Sums {
    const { sums, pass } = this;
    if (this.kernelWeigh === 'weighPoisson' && sums.maxEta > MAX_LOG_MEAN) sums.isValid = false;
    return { ...sums, cells: pass.sums && this.tile.readSums(pass.sums) };
  }

  /** @param first is the tile's first row in the window. */
  private addTile(first: number): void {
    const { pass, tile, rows, sums, eta, roots, kernelWeigh } = this;
    if (pass.coefficients) tile.multiply(this.coefficients, rows.offsets.addressOf(first), eta);
    else this.writeStart(first, eta.view);
    if (kernelWeigh !== 'weighLinear') {
      sums.minEta = Math.min(sums.minEta, -this.greatest(eta, first, -1));
      sums.maxEta = Math.max(sums.maxEta, this.greatest(eta, first, 1));
    }
    const [y, weights] = [rows.y.addressOf(first), rows.weights.addressOf(first)];
    sums.deviance += kernelWeigh
      ? this.kernel.exports[kernelWeigh](tile.rows, eta.address, y, weights, roots.address, this.scratch.address)
      : this.weigh(first);
    if (pass.final) this.addFinal(first);
    if (pass.fittedCentre !== undefined) this.addFittedSquares(first, pass.fittedCentre);
    if (!pass.sums) return;
    const response = tile.response.view;
    if (pass.direction) this.useDirection(first);
    else if (!pass.coefficients) {
      // No coefficients explain the starting point yet, so the first step must explain that too.
      const [start, offsets] = [eta.view, rows.offsets.view];
      for (let row = 0; row < tile.rows; row++) response[row] += start[row] - offsets[first + row];
    }
    for (let row = 0; sums.residuals && row < tile.rows; row++) sums.residuals.push(response[row] * roots.view[row]);
    // Scaling the features would round them, so for precise sums the response takes all of the weight.
    if (pass.sums === 'preciseGradient')
      for (let row = 0; row < tile.rows; row++) response[row] *= roots.view[row] ** 2;
    else if (kernelWeigh !== 'weighLinear' || rows.hasWeights) tile.scale(roots);
    tile.addToSums(pass.sums);
  }

  /** Writes the linear predictor of each row's starting mean, for the first iteration. */
  private writeStart(first: number, out: Float64Array): void {
    const { family, link, starts } = this;
    const [responses, sizes] = [this.rows.y.view, this.rows.sizes];
    for (let row = 0; row < this.tile.rows; row++) {
      const y = responses[first + row];
      const size = sizes[first + row];
      const isCached = size === 1 && (y & (CACHED_STARTS - 1)) === y;
      out[row] = isCached ? starts[y | 0] : link.link(family.startingMean(y, size));
    }
  }

  /** The greatest of `sign` times a column's values, over the tile's rows whose weight is above 0. */
  private greatest(values: Block<Float64Array>, first: number, sign: 1 | -1): number {
    return this.kernel.exports.greatest(this.tile.rows, values.address, this.rows.weights.addressOf(first), sign);
  }

  /** Does for any family and link what the functions of assembly/regression-weights.ts do for theirs. */
  private weigh(first: number): number {
    const { family, link } = this;
    const [responses, weights] = [this.rows.y.view, this.rows.weights.view];
    const [eta, roots, residuals] = [this.eta.view, this.roots.view, this.tile.response.view];
    let deviance = 0;
    for (let row = 0; row < this.tile.rows; row++) {
      const y = responses[first + row];
      const weight = weights[first + row];
      roots[row] = 0;
      residuals[row] = 0;
      if (weight === 0) continue;
      const mean = link.inverse(eta[row]);
      const slope = link.derivative(eta[row]);
      if (!link.isValid(eta[row]) || !family.isValidMean(mean)) this.sums.isValid = false;
      deviance += weight * family.deviance(y, mean);
      if (slope === 0) continue;
      roots[row] = Math.abs(slope) * Math.sqrt(weight / family.variance(mean));
      residuals[row] = (y - mean) / slope;
    }
    return deviance;
  }

  /**
   * Adds what only the last pass needs: the binomial log-likelihood, or the squared Pearson residuals for the
   * dispersion.
   */
  private addFinal(first: number): void {
    const { family, link, rows, tile, sums, scratch } = this;
    if (this.pass.final?.previous) tile.multiply(this.otherCoefficients, rows.offsets.addressOf(first), scratch);
    else this.writeStart(first, scratch.view);
    const [responses, weights, residuals] = [rows.y.view, rows.weights.view, tile.response.view];
    const [eta, previous] = [this.eta.view, scratch.view];
    const sizes = this.pass.final?.hasManyTrials ? rows.sizes : weights;
    for (let row = 0; row < tile.rows; row++) {
      const weight = weights[first + row];
      if (weight === 0) continue;
      if (family.hasFixedDispersion) {
        sums.logLik += binomialLikelihood(responses[first + row], link.inverse(eta[row]), weight, sizes[first + row]);
      } else {
        const scaled = link.derivative(previous[row]) * residuals[row];
        sums.pearson += (weight * scaled * scaled) / family.variance(link.inverse(previous[row]));
      }
    }
  }

  private addFittedSquares(first: number, centre: number): void {
    const [eta, weights] = [this.eta.view, this.rows.weights.view];
    for (let row = 0; row < this.tile.rows; row++)
      this.sums.fittedSquares += weights[first + row] * (eta[row] - centre) ** 2;
  }

  /**
   * Replaces the working response by the features times the pass's `direction`, and tracks the largest size of that.
   */
  private useDirection(first: number): void {
    const { tile, sums } = this;
    tile.multiply(this.otherCoefficients, this.zeros.address, tile.response);
    for (const sign of [1, -1] as const)
      sums.maxAlongDirection = Math.max(sums.maxAlongDirection, this.greatest(tile.response, first, sign));
  }
}
