// Reads and writes Spark's description of a column, which is JSON under the key `ml_attr` in a field's metadata.
import { LIMITS, quote, RFormulaError } from '../errors.js';
import type { ColumnInfo } from './column.js';

const ATTRIBUTE_TYPES = ['numeric', 'binary', 'nominal'] as const;

/** What Spark records about a numeric column, or about one cell of a vector column. The keys are Spark's. */
export interface Attribute {
  readonly type: (typeof ATTRIBUTE_TYPES)[number];
  readonly name?: string;
  /** Which cell of its vector this is. */
  readonly idx?: number;
  /** The names of the levels of a nominal or binary attribute. */
  readonly vals?: readonly string[];
  /** The count of levels, where they have no names. */
  readonly num_vals?: number;
  /** Whether the levels are ordered. */
  readonly ord?: boolean;
  readonly min?: number;
  readonly max?: number;
  readonly std?: number;
  readonly sparsity?: number;
}

// The checks of `ml_attr` are plain functions, so that an app that only fits and encodes does not carry valibot.
type Check = (value: unknown) => boolean;
const isText: Check = (value) => typeof value === 'string';
const isNumber: Check = (value) => typeof value === 'number';
const isCount: Check = (value) => Number.isInteger(value) && Number(value) >= 0 && Number(value) <= LIMITS.features;
const isAttributeType: Check = (value) => ATTRIBUTE_TYPES.includes(value as Attribute['type']);
const isObject: Check = (value) => typeof value === 'object' && value !== null;

const ATTRIBUTE_CHECKS: Record<keyof Attribute, Check> = {
  type: isAttributeType,
  name: isText,
  idx: isCount,
  vals: (value) => Array.isArray(value) && value.every(isText),
  num_vals: isCount,
  ord: (value) => typeof value === 'boolean',
  min: isNumber,
  max: isNumber,
  std: isNumber,
  sparsity: isNumber,
};

/** A vector column lists the attributes of its cells under their types. */
const GROUP_CHECKS: Record<string, Check> = {
  num_attrs: isCount,
  attrs: (value) =>
    isObject(value) &&
    Object.entries(value as object).every(([type, cells]) => isAttributeType(type) && Array.isArray(cells)),
};

/** Copies those keys of an object that have a check, and throws if a value fails it. All the keys are optional. */
function checkedKeys(json: unknown, checks: Record<string, Check>): object {
  if (!isObject(json)) throw new Error(`expected an object, but found ${quote(json)}`);
  const copy: Record<string, unknown> = {};
  for (const key in checks) {
    const value = (json as Record<string, unknown>)[key];
    if (value === undefined) continue;
    if (!checks[key](value)) throw new Error(`${key} cannot be ${quote(value)}`);
    copy[key] = value;
  }
  return copy;
}

/** Reads the JSON of one attribute, and throws a plain `Error` that says what is wrong with it. */
export function attributeOf(json: unknown): Attribute {
  return { type: 'numeric', ...checkedKeys(json, ATTRIBUTE_CHECKS) };
}

/** The attribute of a numeric column, or undefined if it has no `ml_attr`. */
export function numberAttribute(info: ColumnInfo): Attribute | undefined {
  return info.mlAttr === undefined ? undefined : parse(info, attributeOf);
}

/** A vector's size, if stated, and the attributes of the cells that have one, in order. */
export function vectorAttributes(info: ColumnInfo): { size: number | undefined; cells: Attribute[] } {
  if (info.mlAttr === undefined) return { size: undefined, cells: [] };
  return parse(info, (json) => {
    const { num_attrs: size, attrs }: { num_attrs?: number; attrs?: Record<string, unknown[]> } = checkedKeys(
      json,
      GROUP_CHECKS,
    );
    const cells = ATTRIBUTE_TYPES.flatMap(
      (type) => attrs?.[type]?.map((cell) => ({ ...attributeOf(cell), type })) ?? [],
    );
    cells.sort((a, b) => (a.idx ?? 0) - (b.idx ?? 0));
    if (!cellsFit(cells, size ?? 0)) throw new Error('each cell needs its own idx, below num_attrs');
    return { size, cells };
  });
}

/** Whether every attribute has an `idx`, and these ascend and stay below `size`. */
export function cellsFit(cells: readonly Attribute[], size: number): boolean {
  return cells.every(({ idx }, at) => idx !== undefined && idx < size && idx > (cells[at - 1]?.idx ?? -1));
}

/** How many levels a nominal attribute has, or undefined for any other and for one that does not say. */
export function nominalCount(attribute: Attribute | undefined): number | undefined {
  return attribute?.type === 'nominal' ? (attribute.vals?.length ?? attribute.num_vals) : undefined;
}

/**
 * Makes the `ml_attr` JSON of a vector column. Each of `cells` needs its `idx`. Without them it holds only the size.
 */
export function vectorMlAttr(size: number, cells?: readonly Attribute[]): string {
  if (!cells) return JSON.stringify({ num_attrs: size });
  const attrs: Record<string, object[]> = {};
  for (const cell of cells) {
    attrs[cell.type] ??= [];
    // Spark lists cells under their type, so the cell's own `type` is dropped: JSON leaves out what is undefined.
    // Most cells have just three keys, `type`, `name` and `idx`, and are built directly.
    attrs[cell.type].push(
      cell.name !== undefined && Object.keys(cell).length === 3
        ? { name: cell.name, idx: cell.idx }
        : { ...cell, type: undefined },
    );
  }
  return JSON.stringify({ attrs, num_attrs: size });
}

function parse<T>({ name, mlAttr }: ColumnInfo, read: (json: unknown) => T): T {
  try {
    return read(JSON.parse(mlAttr as string));
  } catch (cause) {
    const message = `The ml_attr metadata of column ${quote(name)} is not as Spark writes it: ${quote((cause as Error).message)}.`;
    throw new RFormulaError('COLUMN_TYPE', message, { column: name });
  }
}
