// A formula's rows as input for a model that trains on them or scores them, with no table in between.

import { optionName } from '../../advice.js';
import type { Encoder } from '../../encode/encoder.js';
import type { Inputs } from '../../encode/inputs.js';
import { quote, RFormulaError } from '../../errors.js';
import type { Label } from '../../fit/spec.js';
import { type FeatureRows, rowsWithLabel, selectRows } from '../../ml/feature-rows.js';
import { checkFinite, checkLabels } from '../../ml/row-checks.js';
import { featureName } from '../../plan/features.js';

/** Encodes `count` rows from `start` on, and checks them. It reuses the memory of `out`, if given. */
export function formulaRows(
  encoder: Encoder,
  inputs: Inputs,
  start: number,
  count: number,
  out?: FeatureRows,
): FeatureRows {
  return checkedRows(encoder, encoder.encode(inputs, start, count, { layout: 'csr', out }) as FeatureRows);
}

/** Returns a function that names one feature, without building the names of all. */
export function featureNamer({ spec, mode, plan }: Encoder): (feature: number) => string {
  return (feature) => featureName(spec, mode, plan.terms, feature);
}

/** Returns the rows, or throws on a feature that is not finite, naming it and its column. */
export function checkedRows({ spec, mode, plan }: Encoder, rows: FeatureRows): FeatureRows {
  checkFinite(rows, (feature) => {
    const { factors } = spec.terms[plan.terms.findIndex(({ end }) => feature < end)];
    const numeric = factors.find((factor) => spec.factors[factor].type !== 'string') as number;
    return { name: featureName(spec, mode, plan.terms, feature), column: spec.factors[numeric].column };
  });
  return rows;
}

/** The rows to train on or to measure. It throws on a missing label, unless the formula skips invalid rows. */
export function withValidLabels(encoder: Encoder, encoded: FeatureRows): FeatureRows {
  const { column, classes } = encoder.spec.label as Label;
  if (classes) {
    checkKnownClasses(encoder, encoded);
    return encoded;
  }
  const labels = encoded.label as Float64Array;
  const isSkipping = encoder.mode === 'skip' && labels.includes(Number.NaN);
  const rows = isSkipping ? selectRows(encoded, rowsWithLabel(labels)) : encoded;
  checkLabels(rows, column, false);
  return rows;
}

/** Throws on a null or unseen label. Under `keep` that gets an extra class, which no model can learn or be measured on. */
function checkKnownClasses({ spec }: Encoder, { label, rowIndex }: FeatureRows): void {
  const { column, classes = [] } = spec.label as Label;
  const at = label?.indexOf(classes.length) ?? -1;
  if (at < 0) return;
  const message = `Row ${rowIndex[at]}: the label in column ${quote(column)} is missing, or is neither ${classes.map(quote).join(' nor ')}. Drop such rows, or set ${optionName('handleInvalid')} to "skip".`;
  throw new RFormulaError('INVALID_LABEL', message, { column, row: rowIndex[at] });
}
