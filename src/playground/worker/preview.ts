// Summarizes a fitted formula as plain data for the page.
import type { Table } from 'apache-arrow';
import type { SparseMatrix } from '../../columns/matrix.js';
import { type SerializedError, serializeError } from '../../parallel/messages.js';
import type { RFormulaModel } from '../../stages/rformula/model.js';
import type { Outline } from '../../stages/rformula/outline.js';
import { outlineOf } from '../../stages/rformula/outline.js';
import type { RFormulaParams } from '../../stages/rformula/params.js';
import { firstRows } from './dataset.js';

/** What the page shows of a model. */
export interface Preview extends Pick<Outline, 'numFeatures' | 'response' | 'terms'> {
  readonly params: RFormulaParams;
  /** False for a model that was fitted on only the first rows of a large table. */
  readonly isFinal: boolean;
  /** What the fit noticed. */
  readonly notes: readonly string[];
  /** Whether the response suits logistic regression. */
  readonly isBinary: boolean;
  /** The names of the first features. */
  readonly names: readonly string[];
  /** The first rows, encoded. If they cannot be encoded, `error` says why. */
  readonly matrix?: SparseMatrix;
  readonly error?: SerializedError;
}

const PREVIEW_ROWS = 60;
/** How many rows are looked at to tell classes from numbers. */
const GUESSING_ROWS = 10_000;
const MAX_SHOWN_FEATURES = 100;
/** A wider model's features are shown by number, since building their names would keep the page waiting. */
const MAX_NAMED_FEATURES = 1_000_000;

/** Returns the names of the first `count` features. */
export function firstNames(model: RFormulaModel, count: number): string[] {
  return model.numFeatures <= MAX_NAMED_FEATURES
    ? model.featureNames.slice(0, count)
    : Array.from({ length: count }, (_, feature) => `#${feature}`);
}

/** The distinct labels of the table's first valid rows. */
export function firstLabels(model: RFormulaModel, table: Table): number[] {
  const lenient = model.getHandleInvalid() === 'error' ? model.copy({ handleInvalid: 'skip' }) : model;
  const { label } = lenient.encode(firstRows(table, GUESSING_ROWS), { layout: 'csr' });
  return [...new Set(label)].filter(Number.isFinite);
}

/** Whether the response has two classes, or is 0 or 1 in the first rows. */
function isBinary(model: RFormulaModel, table: Table): boolean {
  try {
    const values = firstLabels(model, table);
    return values.length === 2 && (model.labels !== undefined || values.every((value) => value === 0 || value === 1));
  } catch {
    // The preview of the matrix reports why these rows cannot be encoded.
    return false;
  }
}

/** Describes the model, and encodes the table's first rows with it. */
export function previewOf(model: RFormulaModel, table: Table): Omit<Preview, 'notes' | 'isFinal'> {
  let rows: Pick<Preview, 'matrix' | 'error'>;
  try {
    rows = { matrix: model.encode(firstRows(table, PREVIEW_ROWS), { layout: 'csr' }) };
  } catch (error) {
    rows = { error: serializeError(error) };
  }
  const { numFeatures, response, terms } = outlineOf(model);
  return {
    params: model.params.all(),
    isBinary: isBinary(model, table),
    numFeatures,
    response,
    terms,
    names: firstNames(model, MAX_SHOWN_FEATURES),
    ...rows,
  };
}
