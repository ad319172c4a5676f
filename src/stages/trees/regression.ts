import type { FeatureRows } from '../../ml/feature-rows.js';
import type { RegressionMetrics, WithBaseline } from '../../ml/metrics.js';
import { Params } from '../../ml/params.js';
import { Predictor, type PredictorOutput, type PredictorParams, type Scores } from '../../ml/predictor.js';
import { savedForm } from '../../ml/saved.js';
import { COLUMN_NAME, COLUMN_PARAMS } from '../../ml/shared-params.js';
import { Ensemble } from './ensemble.js';
import { importancesOf } from './importances.js';
import { LEAF_PARAM, type LeafParams, leafOutput } from './leaf-column.js';
import { type Tree, weightedLeaves } from './tree.js';

/** Spark's classes of regressions that consist of trees. */
export type TreeRegressorKind = 'DecisionTreeRegressionModel' | 'RandomForestRegressionModel' | 'GBTRegressionModel';

/** The params of a regression that consists of trees. */
export interface TreeRegressorParams extends PredictorParams, LeafParams {
  /** The column for the variance of the label in each row's leaf. Only a single tree has it, and it is off by default. */
  varianceCol?: string;
}

const ENSEMBLE_PARAMS = { ...COLUMN_PARAMS, ...LEAF_PARAM };

/** The params of a kind, at their defaults. */
export function defaultRegressorParams(kind: TreeRegressorKind): Params<TreeRegressorParams> {
  if (kind !== 'DecisionTreeRegressionModel')
    return new Params<PredictorParams & LeafParams>(ENSEMBLE_PARAMS) as Params<TreeRegressorParams>;
  const varianceCol = { doc: "name of the column for the variance in each row's leaf", default: '', rule: COLUMN_NAME };
  return new Params<TreeRegressorParams>({ ...ENSEMBLE_PARAMS, varianceCol });
}

/** A decision tree, a random forest or boosted trees, trained in Spark on numbers. It only scores; `load` gives one. */
export class TreeRegressionModel<Kind extends TreeRegressorKind> extends Predictor<
  TreeRegressorParams,
  WithBaseline<RegressionMetrics>
> {
  readonly #ensemble: Ensemble;

  private constructor(
    readonly kind: Kind,
    uid: string,
    params: Params<TreeRegressorParams>,
    ensemble: Ensemble,
  ) {
    super(uid, params, ensemble.numFeatures);
    this.#ensemble = ensemble;
    Object.freeze(this);
  }

  /**
   * A leaf holds its prediction, and in a single tree then its variance.
   * @internal
   */
  static of<Kind extends TreeRegressorKind>(
    kind: Kind,
    uid: string,
    params: Params<TreeRegressorParams>,
    { trees, numFeatures }: { trees: readonly Tree[]; numFeatures: number },
  ): TreeRegressionModel<Kind> {
    const width = kind === 'DecisionTreeRegressionModel' ? 2 : 1;
    const valuesOf = kind === 'GBTRegressionModel' ? weightedLeaves : undefined;
    return new TreeRegressionModel(kind, uid, params, new Ensemble(trees, numFeatures, width, valuesOf));
  }

  /** The count of trees. */
  get numTrees(): number {
    return this.#ensemble.trees.length;
  }

  /** Each feature's share in how much the splits lowered the variance, as in Spark. */
  get featureImportances(): number[] {
    return importancesOf(this.#ensemble, this.kind === 'GBTRegressionModel');
  }

  /** @internal */
  get ensemble(): Ensemble {
    return this.#ensemble;
  }

  /** @internal */
  override get takesNonFinite(): boolean {
    return true;
  }

  /** @internal */
  protected outputs(): PredictorOutput[] {
    const variance = this.kind === 'DecisionTreeRegressionModel' ? [{ name: 'variance' } as const] : [];
    return [{ name: 'prediction' }, ...variance, leafOutput(this.kind, this.#ensemble.trees)];
  }

  /** @internal */
  score(rows: FeatureRows): Scores {
    const { sums, leaf } = this.#ensemble.score(rows, Boolean(this.params.values.leafCol));
    if (this.kind === 'DecisionTreeRegressionModel') {
      const [prediction, variance] = [new Float64Array(rows.numRows), new Float64Array(rows.numRows)];
      for (let row = 0; row < rows.numRows; row++) {
        prediction[row] = sums[2 * row];
        variance[row] = sums[2 * row + 1];
      }
      return { prediction, variance, leaf };
    }
    const divisor = this.kind === 'RandomForestRegressionModel' ? this.numTrees : 1;
    for (let row = 0; row < sums.length; row++) sums[row] /= divisor;
    return { prediction: sums, leaf };
  }

  /** A model with the same uid and trees. `extra` can rename columns, and turn `leafCol` and `varianceCol` on. */
  copy(extra?: Partial<TreeRegressorParams>): TreeRegressionModel<Kind> {
    return new TreeRegressionModel(this.kind, this.uid, this.params.with(extra), this.#ensemble);
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedForm(this, { params: this.params.all(), ...this.#ensemble.saved() }, 2);
  }
}
