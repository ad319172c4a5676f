// The Spec, which holds everything that fitting learns. It is plain JSON and is saved as the model, so a change to
// these types needs a new format version.
import type { Attribute } from '../columns/ml-attr.js';
import type { LevelOrder } from '../columns/tally.js';
import type { Span } from '../errors.js';
import type { Dialect } from '../formula/resolver.js';
import type { CallInput } from '../functions/compiler.js';
import type { Contrast } from '../functions/contrasts.js';
import type { LearnedState } from '../functions/stateful-transform.js';

/** The values of the `handleInvalid` param. */
export const HANDLE_INVALID_MODES = ['error', 'skip', 'keep'] as const;
/**
 * What to do with a row that has a missing value or an unseen level: `'error'` throws, `'skip'` drops the row, and
 * `'keep'` encodes it, with an extra level for unknown strings.
 */
export type HandleInvalid = (typeof HANDLE_INVALID_MODES)[number];

/** The params that decide what is learned. */
export interface FitRules {
  readonly handleInvalid: HandleInvalid;
  readonly stringIndexerOrderType: LevelOrder;
  readonly forceIndexLabel: boolean;
  readonly dialect: Dialect;
  readonly dictionaryAsFactor?: boolean;
  /** Whether the response may be `cbind(successes, failures)`. */
  readonly allowsCounts?: boolean;
}

/** What functions have learned, as pairs of a call's text and its learned state. */
export type LearnedByCall = readonly (readonly [string, LearnedState])[];

/** The name of the extra level that null and unseen values get under `keep`. */
export const UNKNOWN_LEVEL = '__unknown';

/** Where the values of a factor or a label come from: a column or a call. */
export interface Source {
  /** The name to use in feature names: the formula's spelling, or in dialect `r` the way R prints it. */
  readonly name: string;
  /** The column's name in the data that was fitted, or the canonical text of a call. */
  readonly column: string;
  readonly span?: Span;
  /** The call as it was written, if the values come from a function. */
  readonly call?: string;
}

/** A factor that is one number or boolean for each row. */
export interface NumberFactor extends Source {
  /** `double` is distinct from other numbers because Spark passes on the attribute of that type only. */
  readonly type: 'double' | 'number' | 'boolean';
  /** The column's `ml_attr` metadata, if it had any. */
  readonly attribute?: Attribute;
}

/** A categorical factor. */
export interface StringFactor extends Source {
  readonly type: 'string';
  /** The levels in the order of their codes, without the unknown level. */
  readonly levels: readonly string[];
  /** The contrasts to use in terms that need them. The default is treatment contrasts. */
  readonly contrast?: Contrast;
  /** Set on booleans, which dialect `r` codes as the levels `FALSE` and `TRUE`. */
  readonly isLogical?: true;
}

/** A call that gives several numbers, such as `poly(x, 3)`. */
export interface BasisFactor extends Source {
  readonly type: 'basis';
  readonly size: number;
}

/** A column of vectors, all of length `size`. */
export interface VectorFactor extends Source {
  readonly type: 'vector';
  readonly size: number;
  /** The `ml_attr` attributes of the cells that have one, by ascending `idx`. */
  readonly attributes: readonly Attribute[];
}

/** One variable of a term. Unlike a factor in R, it need not be categorical. */
export type Factor = NumberFactor | StringFactor | VectorFactor | BasisFactor;

/** A product of factors, such as `hour:country`, and how its strings are coded. */
export interface Term {
  /**
   * Indices into the Spec's factors. Across the term's columns the last varies fastest, or in dialect `r` the first.
   */
  readonly factors: readonly number[];
  /** Set on a term that is a single string factor and has no column for its last level. */
  readonly dropsLast?: true;
  /** In dialect `r`, the entries of `factors` that are coded by contrasts instead of one column for each level. */
  readonly contrasted?: readonly number[];
  /**
   * Set in a model loaded from Spark, on an interaction with a one-level factor. Spark fills such a term with zeros.
   */
  readonly isZero?: true;
}

/** The response of the formula. */
export interface Label extends Source {
  /** `float` marks float32 values. The text of such a class must be rounded to float32 to give back its value. */
  readonly type: 'number' | 'float' | 'boolean' | 'string';
  /** Spark's text for each class in index order, if the label is indexed. */
  readonly classes?: readonly string[];
}

/** A fitted formula: everything that is needed to encode new data. */
export interface Spec {
  readonly factors: readonly Factor[];
  readonly terms: readonly Term[];
  readonly hasIntercept: boolean;
  readonly label?: Label;
  /** Absent for dialect `spark`. */
  readonly dialect?: 'r';
  /** Indices of the factors that add up to the offset. */
  readonly offsets?: readonly number[];
  /**
   * The variables that the formula mentions in no term. Under `skip`, R also drops the rows in which they are missing.
   */
  readonly guards?: readonly Source[];
  /** The columns that the formula's calls read, and what their functions learned. */
  readonly calls?: { readonly inputs: readonly CallInput[]; readonly learned: LearnedByCall };
  /** Set on a model loaded from Spark, which does not save the types of non-string inputs. See `inferInputTypes`. */
  readonly isOpen?: true;
}

/** A column of the data that a model reads, with the type that it had at fit, if that matters. */
export type Input = Pick<Source, 'column' | 'span'> & { readonly type?: (Factor | Label)['type'] | 'date' };

/** Returns the classes of an indexed label as values of the response's own type, or undefined if it is not indexed. */
export function classValues({ type, classes }: Label): (string | number | boolean)[] | undefined {
  return classes?.map((text) => {
    if (type === 'string') return text;
    if (type === 'boolean') return text === 'true';
    return type === 'float' ? Math.fround(Number(text)) : Number(text);
  });
}
