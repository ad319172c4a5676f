// Summarizes a fitted formula as plain data for the page.
import type { Table } from 'apache-arrow';
import type { SparseMatrix } from '../../columns/matrix.js';
import { type SerializedError, serializeError } from '../../parallel/messages.js';
import type { RFormulaModel } from '../../stages/rformula/model.js';
import type { Outline } from '../../stages/rformula/outline.js';
import { outlineOf } from '../../stages/rformula/outline.js';
import type { RFormulaParams } from '../../stages/rformula/params.js';

/** What the page shows of a model. */
export interface Preview extends Pick<Outline, 'numFeatures' | 'response' | 'terms'> {
  readonly params: RFormulaParams;
  /** What the fit noticed. */
  readonly notes: readonly string[];
  /** The names of the first features. */
  readonly names: readonly string[];
  /** The first rows, encoded. If they cannot be encoded, `error` says why. */
  readonly matrix?: SparseMatrix;
  readonly error?: SerializedError;
}

const PREVIEW_ROWS = 60;
const MAX_SHOWN_FEATURES = 100;
/** A wider model's features are shown by number, since building their names would keep the page waiting. */
const MAX_NAMED_FEATURES = 1_000_000;

/** Returns the names of the first `count` features. */
export function firstNames(model: RFormulaModel, count: number): string[] {
  return model.numFeatures <= MAX_NAMED_FEATURES
    ? model.featureNames.slice(0, count)
    : Array.from({ length: count }, (_, feature) => `#${feature}`);
}

/** Describes the model, and encodes the table's first rows with it. */
export function previewOf(model: RFormulaModel, table: Table): Preview {
  let rows: Pick<Preview, 'matrix' | 'error'>;
  try {
    rows = { matrix: model.encode(table.slice(0, Math.min(PREVIEW_ROWS, table.numRows)), { layout: 'csr' }) };
  } catch (error) {
    rows = { error: serializeError(error) };
  }
  const { numFeatures, response, terms } = outlineOf(model);
  return {
    params: model.params.all(),
    notes: model.notes,
    numFeatures,
    response,
    terms,
    names: firstNames(model, MAX_SHOWN_FEATURES),
    ...rows,
  };
}
