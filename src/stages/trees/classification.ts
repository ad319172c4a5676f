import { type ClassifierParams, classScores, logisticPairs, opposedPairs } from '../../ml/class-scores.js';
import { CLASSIFIER_PARAMS, Classifier } from '../../ml/classifier.js';
import type { FeatureRows } from '../../ml/feature-rows.js';
import { Params } from '../../ml/params.js';
import type { PredictorOutput, Scores } from '../../ml/predictor.js';
import { savedForm } from '../../ml/saved.js';
import { damagedModelError } from '../../ml/saved-stage.js';
import { Ensemble } from './ensemble.js';
import { importancesOf } from './importances.js';
import { LEAF_PARAM, type LeafParams, leafOutput } from './leaf-column.js';
import { type Tree, weightedLeaves } from './tree.js';

/** Spark's classes of classifiers that consist of trees. */
export type TreeClassifierKind =
  'DecisionTreeClassificationModel' | 'RandomForestClassificationModel' | 'GBTClassificationModel';

/** The params of a classifier that consists of trees. */
export interface TreeClassifierParams extends ClassifierParams, LeafParams {}

export const DEFAULT_TREE_CLASSIFIER_PARAMS = new Params<TreeClassifierParams>({ ...CLASSIFIER_PARAMS, ...LEAF_PARAM });

/** Spark's boosting labels the classes -1 and 1, so its margin is half the log-odds. */
const LOG_ODDS_PER_MARGIN = 2;

/** A decision tree, a random forest or boosted trees, trained in Spark on classes. It only scores; `load` gives one. */
export class TreeClassificationModel<Kind extends TreeClassifierKind> extends Classifier<TreeClassifierParams> {
  readonly #ensemble: Ensemble;
  readonly #isBoosted: boolean;

  private constructor(
    readonly kind: Kind,
    uid: string,
    params: Params<TreeClassifierParams>,
    ensemble: Ensemble,
  ) {
    const isBoosted = kind === 'GBTClassificationModel';
    super(uid, params, ensemble.numFeatures, isBoosted ? 2 : ensemble.width);
    this.#ensemble = ensemble;
    this.#isBoosted = isBoosted;
    Object.freeze(this);
  }

  /**
   * A boosted tree's leaf holds one number. Any other holds the weight of each class among its training rows.
   * @internal
   */
  static of<Kind extends TreeClassifierKind>(
    kind: Kind,
    uid: string,
    params: Params<TreeClassifierParams>,
    { trees, numFeatures, numClasses }: { trees: readonly Tree[]; numFeatures: number; numClasses: number },
  ): TreeClassificationModel<Kind> {
    if (kind === 'GBTClassificationModel') {
      if (numClasses !== 2) throw damagedModelError('boosted trees have two classes');
      return new TreeClassificationModel(kind, uid, params, new Ensemble(trees, numFeatures, 1, weightedLeaves));
    }
    if (trees.some(({ leaves }) => leaves.some((weight) => weight < 0)))
      throw damagedModelError('a leaf has a class of negative weight');
    const shares = ({ leaves }: Tree): Float64Array => sharesOfRows(leaves, numClasses);
    const valuesOf = kind === 'RandomForestClassificationModel' ? shares : undefined;
    return new TreeClassificationModel(kind, uid, params, new Ensemble(trees, numFeatures, numClasses, valuesOf));
  }

  /** The count of trees. */
  get numTrees(): number {
    return this.#ensemble.trees.length;
  }

  /** Each feature's share in how much the splits lowered the impurity, as in Spark. */
  get featureImportances(): number[] {
    return importancesOf(this.#ensemble, this.#isBoosted);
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
  protected override outputs(): PredictorOutput[] {
    return [...super.outputs(), leafOutput(this.kind, this.#ensemble.trees)];
  }

  /** @internal */
  score(rows: FeatureRows): Scores {
    const { leafCol, thresholds } = this.params.values;
    const { sums, leaf } = this.#ensemble.score(rows, Boolean(leafCol));
    const scores = this.#isBoosted
      ? classScores(opposedPairs(sums), logisticPairs(sums, LOG_ODDS_PER_MARGIN), 2, thresholds)
      : classScores(sums, sharesOfRows(sums, this.numClasses), this.numClasses, thresholds);
    return leaf ? { ...scores, leaf } : scores;
  }

  /** @internal */
  protected override logOddsOf({ rawPrediction }: Scores): Float64Array | undefined {
    if (!this.#isBoosted) return undefined;
    return rawPrediction?.filter((_, at) => at % 2 === 1).map((margin) => LOG_ODDS_PER_MARGIN * margin);
  }

  /** A model with the same uid and trees. `extra` can rename columns, turn `leafCol` on, and set thresholds. */
  copy(extra?: Partial<TreeClassifierParams>): TreeClassificationModel<Kind> {
    return new TreeClassificationModel(this.kind, this.uid, this.params.with(extra), this.#ensemble);
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedForm(this, { params: this.params.all(), numClasses: this.numClasses, ...this.#ensemble.saved() }, 2);
  }
}

/** Divides each row of `width` weights by its sum. A row of zeros stays so. */
function sharesOfRows(weights: ArrayLike<number>, width: number): Float64Array {
  const shares = new Float64Array(weights.length);
  for (let start = 0; start < shares.length; start += width) {
    let sum = 0;
    for (let at = start; at < start + width; at++) sum += weights[at];
    if (sum > 0) for (let at = start; at < start + width; at++) shares[at] = weights[at] / sum;
  }
  return shares;
}
