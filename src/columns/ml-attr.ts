// Reads and writes Spark's description of a column, which is JSON under the key `ml_attr` in a field's metadata.
import * as v from 'valibot';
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

/** Validates a count or an index: a whole number from 0 up to the limit on features. */
export const countSchema = v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(LIMITS.features));

/** Validates the JSON of one attribute. */
export const attributeSchema: v.GenericSchema<unknown, Attribute> = v.object({
  type: v.optional(v.picklist(ATTRIBUTE_TYPES), 'numeric'),
  name: v.optional(v.string()),
  idx: v.optional(countSchema),
  vals: v.optional(v.array(v.string())),
  num_vals: v.optional(countSchema),
  ord: v.optional(v.boolean()),
  min: v.optional(v.number()),
  max: v.optional(v.number()),
  std: v.optional(v.number()),
  sparsity: v.optional(v.number()),
});

/** Validates the JSON of a vector column, which lists the attributes of its cells under their types. */
const groupSchema = v.object({
  num_attrs: v.optional(countSchema),
  attrs: v.optional(v.record(v.picklist(ATTRIBUTE_TYPES), v.array(attributeSchema)), {}),
});

/** The attribute of a numeric column, or undefined if it has no `ml_attr`. */
export function numberAttribute(info: ColumnInfo): Attribute | undefined {
  return info.mlAttr === undefined ? undefined : parse(attributeSchema, info);
}

/** A vector's size, if stated, and the attributes of the cells that have one, in order. */
export function vectorAttributes(info: ColumnInfo): { size: number | undefined; cells: Attribute[] } {
  if (info.mlAttr === undefined) return { size: undefined, cells: [] };
  const { num_attrs: size, attrs } = parse(groupSchema, info);
  const cells = ATTRIBUTE_TYPES.flatMap((type) => attrs[type]?.map((cell) => ({ ...cell, type })) ?? []);
  cells.sort((a, b) => (a.idx ?? 0) - (b.idx ?? 0));
  if (!cellsFit(cells, size ?? 0)) throw badMlAttrError(info, 'each cell needs its own idx, below num_attrs');
  return { size, cells };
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
    attrs[cell.type].push(
      Object.keys(cell).length === 3 ? { name: cell.name, idx: cell.idx } : { ...cell, type: undefined },
    );
  }
  return JSON.stringify({ attrs, num_attrs: size });
}

function parse<T>(schema: v.GenericSchema<unknown, T>, info: ColumnInfo): T {
  try {
    return v.parse(schema, JSON.parse(info.mlAttr as string));
  } catch (cause) {
    throw badMlAttrError(info, (cause as Error).message);
  }
}

function badMlAttrError({ name }: ColumnInfo, reason: string): RFormulaError {
  const message = `The ml_attr metadata of column ${quote(name)} is not as Spark writes it: ${quote(reason)}.`;
  return new RFormulaError('COLUMN_TYPE', message, { column: name });
}
