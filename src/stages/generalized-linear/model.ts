import type { Frame } from '../../columns/frame.js';
import { RFormulaError } from '../../errors.js';
import type { ColumnUse } from '../../ml/column-use.js';
import { type FeatureRows, readRowNumbers } from '../../ml/feature-rows.js';
import { frozenWeights, marginsOf, savedWeights, type Weights } from '../../ml/linear-weights.js';
import type { Params } from '../../ml/params.js';
import type { PipelineRow } from '../../ml/pipeline-row.js';
import { Predictor, type PredictorOutput, type Scores } from '../../ml/predictor.js';
import { savedForm } from '../../ml/saved.js';
import type { ScoredRows } from '../../ml/scored-rows.js';
import { type Distribution, distributionOf, type GeneralizedLinearRegressionParams } from './params.js';

/**
 * A fitted `GeneralizedLinearRegression`, from here or from Spark. Its prediction is the mean of the label. With an
 * `offsetCol`, `transform` needs that column too, while `predict` takes the offset to be 0. It is immutable.
 */
export class GeneralizedLinearRegressionModel extends Predictor<GeneralizedLinearRegressionParams> {
  readonly kind = 'GeneralizedLinearRegressionModel';
  /** What fitting noticed, such as no convergence, each with its remedy. Notes are not saved. */
  readonly notes: readonly string[];
  readonly #weights: Weights;
  readonly #distribution: Distribution;

  private constructor(
    uid: string,
    params: Params<GeneralizedLinearRegressionParams>,
    weights: Weights,
    notes: readonly string[],
  ) {
    super(uid, params, weights.coefficients[0].length);
    this.notes = Object.freeze([...notes]);
    this.#weights = frozenWeights(weights);
    this.#distribution = distributionOf(params.all());
    Object.freeze(this);
  }

  /** @internal */
  static of(
    uid: string,
    params: Params<GeneralizedLinearRegressionParams>,
    weights: Weights,
    notes: readonly string[] = [],
  ): GeneralizedLinearRegressionModel {
    if (weights.intercepts.length > 1) throw new RFormulaError('INVALID_PARAM', 'A regression has one intercept.');
    return new GeneralizedLinearRegressionModel(uid, params, weights, notes);
  }

  /** A coefficient for each feature, on the scale of the link. */
  get coefficients(): readonly number[] {
    return this.#weights.coefficients[0];
  }

  /** The intercept, on the scale of the link. It is 0 if none was fitted. */
  get intercept(): number {
    return this.#weights.intercepts[0];
  }

  /** @internal */
  get weights(): Weights {
    return this.#weights;
  }

  /** @internal */
  get distribution(): Distribution {
    return this.#distribution;
  }

  /** @internal */
  override get columnUse(): ColumnUse {
    const { reads, adds } = super.columnUse;
    const name = this.getOffsetCol();
    return { reads: name ? [...reads, { name, type: 'number' }] : reads, adds };
  }

  getFamily(): string {
    return this.params.get('family');
  }

  getLink(): string | undefined {
    return this.params.values.link;
  }

  getVariancePower(): number {
    return this.params.get('variancePower');
  }

  getLinkPower(): number | undefined {
    return this.params.values.linkPower;
  }

  getOffsetCol(): string | undefined {
    return this.params.values.offsetCol;
  }

  getLinkPredictionCol(): string | undefined {
    return this.params.values.linkPredictionCol;
  }

  /** @internal */
  protected outputs(): PredictorOutput[] {
    return this.getLinkPredictionCol()
      ? [{ name: 'prediction' }, { name: 'linkPrediction' }]
      : [{ name: 'prediction' }];
  }

  /** @internal */
  score(rows: FeatureRows): Scores {
    const linkPrediction = marginsOf(this.#weights, rows);
    const { offset } = rows;
    if (offset) for (let row = 0; row < offset.length; row++) linkPrediction[row] += offset[row];
    return { linkPrediction, prediction: linkPrediction.map(this.#distribution.meanOf) };
  }

  /** @internal */
  override scoreLabelled(frame: Frame): ScoredRows {
    const { labels, predictions } = super.scoreLabelled(frame);
    return { labels, predictions, areProbabilities: this.#distribution.family.name === 'binomial' };
  }

  /** @internal */
  protected override readRows(frame: Frame): FeatureRows {
    const [rows, offsetCol] = [super.readRows(frame), this.getOffsetCol()];
    return offsetCol ? { ...rows, offset: readRowNumbers(frame, offsetCol, 'offset') } : rows;
  }

  /** @internal */
  protected override readRow(row: PipelineRow): FeatureRows | undefined {
    const [rows, offsetCol] = [super.readRow(row), this.getOffsetCol()];
    if (!rows || !offsetCol) return rows;
    const offset = row.get(offsetCol);
    return Number.isFinite(offset) ? { ...rows, offset: Float64Array.of(offset as number) } : undefined;
  }

  /** A model with the same uid and weights. `extra` can rename columns. */
  copy(
    extra?: Partial<
      Pick<GeneralizedLinearRegressionParams, Extract<keyof GeneralizedLinearRegressionParams, `${string}Col`>>
    >,
  ): GeneralizedLinearRegressionModel {
    const changed = Object.keys(extra ?? {}).find((name) => !name.endsWith('Col'));
    const params = this.params.with(extra);
    if (!changed) return GeneralizedLinearRegressionModel.of(this.uid, params, this.#weights, this.notes);
    const message = `Changing ${changed} changes what is learned. Set it on the estimator, and fit again.`;
    throw new RFormulaError('INVALID_PARAM', message);
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedForm(this, { params: this.params.all(), weights: savedWeights(this.#weights) }, 2);
  }
}
