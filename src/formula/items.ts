/**
 * Spark expands a formula into a list of items (products, and removals of products) and reads the list in order.
 * The lists grow exponentially: `(a + b)^50` has 3^50 items and three terms. Nearly all of them are repeats that
 * no surrounding formula could tell from their absence, so each operator drops those as it goes. What can matter is:
 *
 * - the first of equal products, which gives a term its place and spelling;
 * - the last of equal items, since `-` can turn it into a removal and the last removal decides;
 * - a bare name after a removal, since it brings the term back, as in `a - a + b + a`.
 */
import type { Span } from '../errors.js';
import { ColumnSets } from './column-sets.js';
import type { Call } from './tree.js';

/** A column as the formula mentions it. */
export interface Reference {
  /** The formula's spelling, which feature names keep. */
  readonly name: string;
  /** The data's spelling. A call has none, and goes by one spelling for all the ways to write it. */
  readonly column: string;
  readonly span: Span;
  readonly call?: Call;
}

/** A `.` has no column until the product that holds it is expanded. */
export type Atom = Reference | { readonly column: undefined; readonly span: Span };

export interface Item {
  /** Packs the set of named columns, the number of dots and the flags. Items with one key have one effect. */
  readonly key: number;
  readonly atoms: readonly Atom[];
}

const REMOVAL = 1;
const FROM_COLON = 2;
const FLAGS = 4;
/** More dots than this in one product are past the limit on terms, unless they outnumber the columns. */
export const MOST_DOTS = 31;
const DOT_COUNTS = MOST_DOTS + 1;

const keyOf = (set: number, dots: number, flags: number): number => (set * DOT_COUNTS + dots) * FLAGS + flags;
export const setOf = (key: number): number => Math.floor(key / (FLAGS * DOT_COUNTS));
export const dotsOf = (key: number): number => Math.floor(key / FLAGS) % DOT_COUNTS;
export const isRemoval = (key: number): boolean => (key & REMOVAL) !== 0;
export const isFromColon = (key: number): boolean => (key & FROM_COLON) !== 0;

export function itemOf(atom: Atom, sets: ColumnSets): Item {
  const key = atom.column === undefined ? keyOf(ColumnSets.EMPTY, 1, 0) : keyOf(sets.single(atom.column), 0, 0);
  return { key, atoms: [atom] };
}

export function asRemoval({ key, atoms }: Item): Item {
  return { key: key | REMOVAL, atoms };
}

/** The lists one after another, less the repeats. */
export function joinItems(lists: readonly (readonly Item[])[], removes: boolean): Item[] {
  const items: Item[] = [];
  for (const list of lists) for (const item of list) items.push(item);
  return thatMatter(new Int32Array(items.map(({ key }) => key)), removes).map((index) => items[index]);
}

/** Every pair, left-major, less the repeats. */
export function pairItems(
  left: readonly Item[],
  right: readonly Item[],
  sets: ColumnSets,
  capDots: (dots: number) => number,
  removes: boolean,
): Item[] {
  const keys = new Int32Array(left.length * right.length);
  let pair = 0;
  for (const { key: a } of left) {
    for (const { key: b } of right) {
      const flags = ((a | b) & REMOVAL) | FROM_COLON;
      keys[pair++] = keyOf(sets.union(setOf(a), setOf(b)), capDots(dotsOf(a) + dotsOf(b)), flags);
    }
  }
  return thatMatter(keys, removes).map((index) => {
    const key = keys[index];
    const atoms = [...left[Math.floor(index / right.length)].atoms, ...right[index % right.length].atoms];
    return { key, atoms: hasRepeats(key, atoms, sets) ? withoutMiddleRepeats(atoms) : atoms };
  });
}

/** Whether an item is a name by itself, as it was written. */
export function isBareName({ key }: Item): boolean {
  return dotsOf(key) === 0 && !isRemoval(key) && !isFromColon(key);
}

/**
 * A power of distinct bare names, where only the first of equal items matters. Pairing would first meet each product
 * with its names in their written order, so each is made just once: `(a + b + c)^3` is the three names, and then
 * `a:a, a:b, a:c, b:b, b:c, c:c, a:b:c`.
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

/** Whether an item's atoms are more than the columns of its set, so that some may name one column. */
export function hasRepeats(key: number, atoms: readonly Atom[], sets: ColumnSets): boolean {
  return atoms.length > sets.membersOf(setOf(key)).length;
}

/** @param removes whether the formula removes a product anywhere. If not, only the first of equal items matters. */
function thatMatter(keys: Int32Array, removes: boolean): number[] {
  const lastIndex = new Map<number, number>();
  if (removes) for (let index = 0; index < keys.length; index++) lastIndex.set(keys[index], index);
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

/** A name's first mention orders the factors; its last, the terms that a dot expands to. */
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
