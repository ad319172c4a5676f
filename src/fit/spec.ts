// All that fitting learns. It is plain JSON, and it is the saved model: a change here needs a new format version.
import type { Attribute } from '../columns/ml-attr.js';
import type { Span } from '../errors.js';

export const HANDLE_INVALID_MODES = ['error', 'skip', 'keep'] as const;
export const LEVEL_ORDERS = ['frequencyDesc', 'frequencyAsc', 'alphabetDesc', 'alphabetAsc'] as const;
export type HandleInvalid = (typeof HANDLE_INVALID_MODES)[number];
export type LevelOrder = (typeof LEVEL_ORDERS)[number];

/** The level that takes null and unseen values under `keep`. */
export const UNKNOWN_LEVEL = '__unknown';

export interface Source {
  /** The formula's spelling. */
  readonly name: string;
  /** The spelling in the data that was fitted. */
  readonly column: string;
  readonly span?: Span;
}

export interface NumberFactor extends Source {
  /** `double` is set apart because Spark passes on the attribute of no other type. */
  readonly type: 'double' | 'number' | 'boolean';
  readonly attribute?: Attribute;
}

export interface StringFactor extends Source {
  readonly type: 'string';
  /** In code order, without the unknown level. */
  readonly levels: readonly string[];
}

export interface VectorFactor extends Source {
  readonly type: 'vector';
  readonly size: number;
  /** Of the cells that have one, by ascending `idx`. */
  readonly attributes: readonly Attribute[];
}

export type Factor = NumberFactor | StringFactor | VectorFactor;

export interface Term {
  /** Indices into the Spec's factors. The last varies fastest. */
  readonly factors: readonly number[];
  /** Set on a string that stands alone and has no column for its last level. */
  readonly dropsLast?: true;
}

export interface Label extends Source {
  /** `float` classes are float32 values: their text is too short to give the double. */
  readonly type: 'number' | 'float' | 'boolean' | 'string';
  /** Spark's text for each class, in index order, where the label is indexed. */
  readonly classes?: readonly string[];
}

export interface Spec {
  readonly factors: readonly Factor[];
  readonly terms: readonly Term[];
  readonly hasIntercept: boolean;
  readonly label?: Label;
}

/** The classes of an indexed label, in the response's own type. */
export function classValues({ type, classes }: Label): (string | number | boolean)[] | undefined {
  return classes?.map((text) => {
    if (type === 'string') return text;
    if (type === 'boolean') return text === 'true';
    return type === 'float' ? Math.fround(Number(text)) : Number(text);
  });
}
