import type { Table } from 'apache-arrow';
import type { SparseMatrix } from '../../columns/matrix.js';
import { type PostedError, postedError } from '../../parallel/messages.js';
import type { RFormulaModel } from '../../stages/rformula/model.js';
import { type Outline, outlineOf } from '../../stages/rformula/outline.js';
import type { RFormulaParams } from '../../stages/rformula/params.js';

/** What the page shows of a model. */
export interface Preview extends Pick<Outline, 'numFeatures' | 'response' | 'terms'> {
  readonly params: RFormulaParams;
  readonly names: readonly string[];
  /** The first rows, or why they cannot be encoded. */
  readonly matrix?: SparseMatrix;
  readonly error?: PostedError;
}

const ROWS = 60;
const MOST_SHOWN = 100;
/** Building more names than this would keep the page waiting. */
const MOST_NAMED = 1_000_000;

export function firstNames(model: RFormulaModel, count: number): string[] {
  return model.numFeatures <= MOST_NAMED
    ? model.featureNames.slice(0, count)
    : Array.from({ length: count }, (_, feature) => `#${feature}`);
}

export function previewOf(model: RFormulaModel, table: Table): Preview {
  let rows: Pick<Preview, 'matrix' | 'error'>;
  try {
    rows = { matrix: model.encode(table.slice(0, Math.min(ROWS, table.numRows)), { layout: 'csr' }) };
  } catch (error) {
    rows = { error: postedError(error) };
  }
  const { numFeatures, response, terms } = outlineOf(model);
  return { params: model.params.all(), numFeatures, response, terms, names: firstNames(model, MOST_SHOWN), ...rows };
}
