// The lists of items that spark-terms.ts builds, and the operations that keep them short.
//
// Spark expands a formula into a list of items (products, and removals of products) and applies them in order. The
// lists grow exponentially: `(a + b)^50` has about 3^50 items but three terms. Nearly all items are repeats that cannot
// change the result, whatever formula surrounds them, so each operation drops those. It keeps:
//
// - the first of equal products, which gives a term its position and spelling;
// - the last of equal items, since `-` can turn it into a removal and the last removal decides;
// - a bare name after a removal, since it brings the term back, as in `a - a + b + a`.
import type { Span } from '../errors.js';
import { ColumnSets } from './column-sets.js';
import type { Reference } from './reference.js';

/** One factor of a product as it was written. A `.` has no column until its product is expanded. */
export type Atom = Reference | { readonly column: undefined; readonly span: Span };

/** An instruction to add or remove one product. */
export interface Item {
  /** Packs the set of named columns, the number of dots and the flags. Items with equal keys have the same effect. */
  readonly key: number;
  readonly atoms: readonly Atom[];
}

// The flags in a key: the item removes its product; the product was made by pairing, as ":" does.
const REMOVAL = 1;
const FROM_COLON = 2;
const FLAG_COMBINATIONS = 4;
/** The most dots in one product. More would exceed the limit on terms, unless they outnumber the columns. */
export const MAX_DOTS = 31;
const DOT_COUNTS = MAX_DOTS + 1;

const keyOf = (set: number, dots: number, flags: number): number =>
  (set * DOT_COUNTS + dots) * FLAG_COMBINATIONS + flags;
/** Unpacks a key's set of named columns, as an id of `ColumnSets`. */
export const setOf = (key: number): number => Math.floor(key / (FLAG_COMBINATIONS * DOT_COUNTS));
/** Unpacks a key's number of dots. */
export const dotsOf = (key: number): number => Math.floor(key / FLAG_COMBINATIONS) % DOT_COUNTS;
/** Whether the item removes its product. */
export const isRemoval = (key: number): boolean => (key & REMOVAL) !== 0;
/** Whether the item was made by pairing, and so is an interaction to Spark even if it has one column. */
export const isFromColon = (key: number): boolean => (key & FROM_COLON) !== 0;

/** Creates the item that adds a single name, call or dot. */
export function itemOf(atom: Atom, sets: ColumnSets): Item {
  const key = atom.column === undefined ? keyOf(ColumnSets.EMPTY, 1, 0) : keyOf(sets.single(atom.column), 0, 0);
  return { key, atoms: [atom] };
}

/** Returns the item that removes the same product. */
export function asRemoval({ key, atoms }: Item): Item {
  return { key: key | REMOVAL, atoms };
}

/** Concatenates lists, and drops the repeats that cannot matter. */
export function joinItems(lists: readonly (readonly Item[])[], hasRemovals: boolean): Item[] {
  const items: Item[] = [];
  for (const list of lists) for (const item of list) items.push(item);
  return indicesToKeep(new Int32Array(items.map(({ key }) => key)), hasRemovals).map((index) => items[index]);
}

/** Multiplies every left item by every right item, with the right varying fastest, and drops needless repeats. */
export function pairItems(
  left: readonly Item[],
  right: readonly Item[],
  sets: ColumnSets,
  capDots: (dots: number) => number,
  hasRemovals: boolean,
): Item[] {
  const keys = new Int32Array(left.length * right.length);
  let pair = 0;
  for (const { key: a } of left) {
    for (const { key: b } of right) {
      const flags = ((a | b) & REMOVAL) | FROM_COLON;
      keys[pair++] = keyOf(sets.union(setOf(a), setOf(b)), capDots(dotsOf(a) + dotsOf(b)), flags);
    }
  }
  return indicesToKeep(keys, hasRemovals).map((index) => {
    const key = keys[index];
    const atoms = [...left[Math.floor(index / right.length)].atoms, ...right[index % right.length].atoms];
    return { key, atoms: hasRepeats(key, atoms, sets) ? withoutMiddleRepeats(atoms) : atoms };
  });
}

/** Whether an item adds a single name or call that was written by itself. */
export function isBareName({ key }: Item): boolean {
  return dotsOf(key) === 0 && !isRemoval(key) && !isFromColon(key);
}

/**
 * A fast path for a power of distinct bare names, where only the first of equal items matters. Repeated pairing would
 * first produce each product with its names in their written order, so this creates just that one: `(a + b + c)^3` is
 * the three names, and then `a:a, a:b, a:c, b:b, b:c, c:c, a:b:c`.
 */
export function powerOfNames(names: readonly Item[], exponent: number, sets: ColumnSets): Item[] {
  const items = [...names];
  let shorter = names.map((item, last) => ({ item, last }));
  for (let degree = 2; degree <= exponent && shorter.length > 0; degree++) {
    const longer = [];
    for (const { item, last } of shorter) {
      for (let at = degree === 2 ? last : last + 1; at < names.length; at++) {
        const key = keyOf(sets.union(setOf(item.key), setOf(names[at].key)), 0, FROM_COLON);
        const product = { key, atoms: [...item.atoms, names[at].atoms[0]] };
        items.push(product);
        if (at > last) longer.push({ item: product, last: at });
      }
    }
    shorter = longer;
  }
  return items;
}

/** Whether an item has more atoms than its set has columns, so that several atoms may name the same column. */
export function hasRepeats(key: number, atoms: readonly Atom[], sets: ColumnSets): boolean {
  return atoms.length > sets.membersOf(setOf(key)).length;
}

/**
 * Returns the indices of the items to keep, by the rules at the top of this file.
 *
 * @param hasRemovals Whether a removal can affect this list. If not, only the first of equal items is kept.
 */
function indicesToKeep(keys: Int32Array, hasRemovals: boolean): number[] {
  const lastIndex = new Map<number, number>();
  if (hasRemovals) for (let index = 0; index < keys.length; index++) lastIndex.set(keys[index], index);
  const lastKept = new Map<number, number>();
  const kept = [];
  let lastRemoval = -1;
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index];
    const previous = lastKept.get(key);
    const adds = !isRemoval(key) && (previous === undefined || (!isFromColon(key) && previous < lastRemoval));
    if (!adds && lastIndex.get(key) !== index) continue;
    kept.push(index);
    lastKept.set(key, index);
    if (isRemoval(key)) lastRemoval = index;
  }
  return kept;
}

/**
 * Keeps only the first and the last mention of each name. The first decides the order of the factors, and the last
 * decides the order of the terms that a dot expands to.
 */
function withoutMiddleRepeats(atoms: Atom[]): Atom[] {
  if (atoms.length < 3) return atoms;
  const lastIndex = new Map(atoms.map((atom, index) => [atom.column, index]));
  const seen = new Set<string>();
  return atoms.filter(({ column }, index) => {
    if (column === undefined) return true;
    const first = !seen.has(column);
    seen.add(column);
    return first || lastIndex.get(column) === index;
  });
}
