// Replaces each `.` in an item of dialect `spark` with the table's columns. Used by spark-terms.ts.
//
// An item is one product as the formula writes it, such as `a:.`, and its atoms are the names and dots in it. With the
// columns a and b, that item stands for the products `a` and `a:b`.
import { ColumnSets } from './column-sets.js';
import type { Reference } from './reference.js';
import { type Atom, dotsOf, hasRepeats, type Item, setOf } from './spark-items.js';

/** A product of columns, with no dot left in it. */
export interface Product {
  /** The number that `ColumnSets` gives to its columns. It is the same for `a:b` and `b:a`. */
  readonly set: number;
  readonly factors: readonly Reference[];
}

/**
 * A node of a cache, which holds the products of the last few atoms of an item. Items share their suffixes: `.^3` needs
 * `.:.` both by itself and inside `.:.:.`.
 */
interface Suffix {
  readonly products: readonly Product[];
  /** The suffixes that have one more atom in front, by that atom's name. The key of a dot is undefined. */
  readonly longer: Map<string | undefined, Suffix>;
}

/** Expands the dots of an item from right to left, as Spark does. That decides the order of the terms. */
export class DotExpander {
  private readonly root: Suffix = { products: [{ set: ColumnSets.EMPTY, factors: [] }], longer: new Map() };

  constructor(
    private readonly sets: ColumnSets,
    private readonly dotColumns: () => readonly string[],
    private readonly countSteps: (steps: number) => void,
  ) {}

  /** Returns the distinct products that an item stands for. An item without dots has exactly one. */
  productsOf({ key, atoms }: Item): readonly Product[] {
    if (dotsOf(key) === 0) {
      const named = atoms as readonly Reference[];
      return [{ set: setOf(key), factors: hasRepeats(key, atoms, this.sets) ? firstMentions(named) : named }];
    }
    let suffix = this.root;
    for (const atom of atoms.toReversed()) {
      const spelling = atom.column === undefined ? undefined : atom.name;
      const longer = suffix.longer.get(spelling) ?? {
        products: this.prepend(atom, suffix.products),
        longer: new Map(),
      };
      suffix.longer.set(spelling, longer);
      suffix = longer;
    }
    return suffix.products;
  }

  /** Multiplies each column that the atom stands for by each product in `rest`. Shorter products come first. */
  private prepend(atom: Atom, rest: readonly Product[]): Product[] {
    const heads =
      atom.column === undefined
        ? this.dotColumns().map((column) => ({ name: column, column, span: atom.span }))
        : [atom];
    this.countSteps(heads.length * rest.length);
    const products = new Map<number, Product>();
    for (const head of heads) {
      const single = this.sets.single(head.column);
      for (const tail of rest) {
        const set = this.sets.union(single, tail.set);
        if (products.has(set)) continue;
        this.countSteps(tail.factors.length);
        products.set(set, { set, factors: [head, ...tail.factors.filter(({ column }) => column !== head.column)] });
      }
    }
    return [...products.values()].sort((a, b) => a.factors.length - b.factors.length);
  }
}

function firstMentions(references: readonly Reference[]): readonly Reference[] {
  const seen = new Set<string>();
  return references.filter(({ column }) => !seen.has(column) && seen.add(column));
}
