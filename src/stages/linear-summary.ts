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
  return { data: { features, numFeatures, ...savedWeights(weights) }, text: coefficientsTable(features, weights) };
}

function coefficientsTable(features: readonly string[], { coefficients, intercepts }: Weights): string {
  const shown = coefficients.slice(0, MAX_SHOWN_WEIGHTS);
  const header = ['feature', ...shown.map((_, at) => (coefficients.length > 1 ? `class ${at}` : 'coefficient'))];
  const rows = features
    .slice(0, MAX_SHOWN_FEATURES)
    .map((name, feature) => [shorten(name, MAX_SHOWN_NAME), ...shown.map((ofClass) => weightText(ofClass[feature]))]);
  const interceptRow = ['(Intercept)', ...intercepts.slice(0, MAX_SHOWN_WEIGHTS).map(weightText)];
  const table = textTable(header, [interceptRow, ...rows]);
  const isCut = rows.length < features.length || shown.length < coefficients.length;
  return isCut ? `${table}\nshowing a part; --json lists all` : table;
}
