import { formatCount, LIMITS, RFormulaError } from '../../errors.js';
import { sumOf } from '../../ml/solvers/vectors.js';
import type { Ensemble } from './ensemble.js';

/** Each feature's share of the gains. As in Spark, each tree of a forest counts equally, and a boosted one by its gains. */
export function importancesOf({ trees, numFeatures }: Ensemble, isBoosted: boolean): number[] {
  if (numFeatures > LIMITS.featureNames)
    throw new RFormulaError('LIMIT', `At most ${formatCount(LIMITS.featureNames)} features can be listed.`);
  const importances = new Array<number>(numFeatures).fill(0);
  for (const { features, gains } of trees) {
    const divisor = isBoosted ? 1 : sumOf(gains);
    if (divisor !== 0) for (const [node, gain] of gains.entries()) importances[features[node]] += gain / divisor;
  }
  const total = sumOf(importances);
  return total === 0 ? importances : importances.map((importance) => importance / total);
}
