import { LIMITS } from '../errors.js';
import {
  asRemoval,
  type Item,
  isBareName,
  isFromColon,
  isRemoval,
  itemOf,
  joinItems,
  MOST_DOTS,
  pairItems,
  powerOfNames,
  type Reference,
  setOf,
} from './items.js';
import { DotExpander } from './products.js';
import { needsDialectR, type ResolvedFormula, Resolver } from './resolver.js';
import { type Expression, hasRemoval, type Power } from './tree.js';

interface Expansion {
  readonly items: readonly Item[];
  /** The last `0` or `1` in the list. */
  readonly intercept?: { readonly present: boolean; readonly removed: boolean };
}

/** Expands a formula into its terms, in Spark's order. */
export class SparkResolver extends Resolver {
  /** Whether a removal can bear on the order within the list that is being made. If not, repeats never matter. */
  private removes = false;

  resolve(): ResolvedFormula {
    const { items, intercept } = this.expandAll(this.formula.predictors);
    const expander = new DotExpander(
      this.sets,
      () => this.dotColumns(),
      (steps) => this.spend(steps),
    );
    const terms = new Map<number, readonly Reference[]>();
    // Spark adds a set through ":" only once, so one that was removed cannot come back that way.
    const addedByColon = new Set<number>();
    for (const item of items) {
      const products = expander.productsOf(item);
      this.spend(products.length);
      for (const { set, factors } of products) {
        if (isRemoval(item.key)) {
          terms.delete(set);
        } else if (!isFromColon(item.key) || !addedByColon.has(set)) {
          if (isFromColon(item.key)) addedByColon.add(set);
          if (!terms.has(set)) terms.set(set, factors);
        }
      }
    }
    if (terms.size > LIMITS.terms) throw this.tooManyTerms();
    const hasIntercept = intercept === undefined || intercept.present !== intercept.removed;
    return { response: this.response, terms: [...terms.values()], hasIntercept, offsets: [], unused: [] };
  }

  /** What the outermost sum adds never turns into a removal, so only the removals inside such a part bear on it. */
  private expandAll(node: Expression): Expansion {
    const parts = node.kind === 'sum' ? node.parts : [{ removed: false, operand: node }];
    const lists = parts.map(({ removed, operand }) => {
      this.removes = removed || hasRemoval(operand);
      return removed ? this.remove(operand) : this.expand(operand);
    });
    this.removes = hasRemoval(node);
    return node.kind === 'sum' ? this.join(lists) : lists[0];
  }

  private expand(node: Expression): Expansion {
    const nesting = 'operators' in node && node.operators.find(({ text }) => text === '/' || text === '%in%');
    if (nesting) throw needsDialectR(nesting.text, { text: this.formula.text, span: nesting.span });
    switch (node.kind) {
      case 'name':
      case 'call':
        return { items: [itemOf(this.reference(node), this.sets)] };
      case 'dot':
        return { items: [itemOf({ column: undefined, span: node.span }, this.sets)] };
      case 'intercept':
        return { items: [], intercept: { present: node.present, removed: false } };
      case 'sum':
        return this.join(
          node.parts.map(({ removed, operand }) => (removed ? this.remove(operand) : this.expand(operand))),
        );
      case 'cross':
        return node.operands.map((operand) => this.expand(operand)).reduce((left, right) => this.cross(left, right));
      case 'within':
      case 'interaction':
        return this.interaction(node.operands);
      case 'power':
        return this.power(node);
    }
  }

  private remove(node: Expression): Expansion {
    const { items, intercept } = this.expand(node);
    return { items: items.map(asRemoval), intercept: intercept && { present: intercept.present, removed: true } };
  }

  private join(parts: readonly Expansion[]): Expansion {
    for (const { items } of parts) this.spend(items.length);
    return {
      items: joinItems(
        parts.map(({ items }) => items),
        this.removes,
      ),
      intercept: parts.findLast(({ intercept }) => intercept)?.intercept,
    };
  }

  private pair(left: Expansion, right: Expansion): Expansion {
    this.spend(left.items.length * right.items.length);
    return { items: pairItems(left.items, right.items, this.sets, (dots) => this.capDots(dots), this.removes) };
  }

  private cross(left: Expansion, right: Expansion): Expansion {
    return this.join([left, right, this.pair(left, right)]);
  }

  /** Pairing is associative, and by halves a long product takes less than quadratic time. */
  private interaction(operands: readonly Expression[]): Expansion {
    if (operands.length === 1) return this.expand(operands[0]);
    const half = Math.ceil(operands.length / 2);
    return this.pair(this.interaction(operands.slice(0, half)), this.interaction(operands.slice(half)));
  }

  private power({ base, exponent }: Power): Expansion {
    const factor = this.expand(base);
    this.checkPower(
      factor.items.map(({ key }) => setOf(key)),
      exponent,
    );
    if (!this.removes && factor.items.every(isBareName))
      return { ...factor, items: powerOfNames(factor.items, exponent, this.sets) };
    let result = factor;
    for (let power = 1, paired = 0; power < exponent; power++) {
      const { items } = result;
      result = this.join([result, factor, this.pair({ items: items.slice(paired) }, factor)]);
      // Without removals the list only grows at its end, and pairing an item again gives only repeats.
      if (!this.removes) paired = items.length;
      const settled = items.length === result.items.length && items.every(({ key }, i) => key === result.items[i].key);
      if (settled) break;
    }
    return result;
  }

  /** Dots beyond one for each column add nothing, and the count of terms shows before any is made. */
  private capDots(dots: number): number {
    if (dots < 2) return dots;
    const columns = this.dotColumns().length;
    const capped = Math.min(dots, Math.max(1, columns));
    this.checkProducts(columns, capped);
    if (capped > MOST_DOTS) throw this.tooManyTerms();
    return capped;
  }
}
