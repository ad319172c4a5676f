import { shorten, textTable } from '../columns/text-table.js';
import { savedWeights, type Weights } from '../ml/linear-weights.js';
import { MAX_SHOWN_FEATURES, MAX_SHOWN_NAME, MAX_SHOWN_WEIGHTS, weightText } from '../ml/weights-text.js';
import type { StageSummary, SummaryContext } from './definition.js';

/** A linear model's coefficients by feature. A multinomial model's table has a column for each class. */
export function summarizeLinearModel(
  { numFeatures, weights }: { readonly numFeatures: number; readonly weights: Weights },
  context: SummaryContext,
): StageSummary {
  const features = context.featureNames(numFeatures);
  const { coefficients, intercepts } = weights;
  const headerOf = (at: number): string => (coefficients.length > 1 ? `class ${at}` : 'coefficient');
  const text = weightsTable(features, coefficients, headerOf, ['(Intercept)', intercepts]);
  return { data: { features, numFeatures, ...savedWeights(weights) }, text };
}

/**
 * A table with a row for each feature, and a column for each array of weights.
 * @param firstRow has a name, and a number for each column.
 */
export function weightsTable(
  features: readonly string[],
  columns: readonly (readonly number[])[],
  headerOf: (column: number) => string,
  firstRow?: readonly [name: string, values: readonly number[]],
): string {
  const shown = columns.slice(0, MAX_SHOWN_WEIGHTS);
  const rows = features
    .slice(0, MAX_SHOWN_FEATURES)
    .map((name, feature) => [shorten(name, MAX_SHOWN_NAME), ...shown.map((weights) => weightText(weights[feature]))]);
  const top = firstRow ? [[firstRow[0], ...firstRow[1].slice(0, MAX_SHOWN_WEIGHTS).map(weightText)]] : [];
  const table = textTable(['feature', ...shown.map((_, at) => headerOf(at))], [...top, ...rows]);
  const isCut = rows.length < features.length || shown.length < columns.length;
  return isCut ? `${table}\nshowing a part; --json lists all` : table;
}
