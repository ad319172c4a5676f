// Expands a formula into terms in dialect `spark`.
//
// The problem: the order of the terms is the order of the features, so it must be exactly Spark's. Spark does not treat
// a formula as a set of terms. It rewrites the operators into one flat list of items, each of which adds or removes a
// product, and then applies that list from left to right. Nothing is sorted afterwards.
//
// For example, `y ~ c:a + a*b - b` is expanded in two steps:
//
//     1. `a*b` becomes `a + b + a:b`, so the items are   +c:a  +a  +b  +a:b  -b
//     2. Applying them in order leaves the terms         c:a, a, a:b
//
// R gives `a, c:a, a:b` instead (see r-terms.ts). The lists can grow exponentially, so spark-items.ts drops the items
// that cannot affect the result. A `.` stays a placeholder until step 2, where dot-expander.ts replaces it.

import { setOption } from '../advice.js';
import { LIMITS } from '../errors.js';
import { DotExpander } from './dot-expander.js';
import { formulaError } from './formula-error.js';
import type { Reference } from './reference.js';
import { needsDialectR, type ResolvedFormula, Resolver } from './resolver.js';
import {
  asRemoval,
  type Item,
  isBareName,
  isFromColon,
  isRemoval,
  itemOf,
  joinItems,
  MAX_DOTS,
  pairItems,
  powerOfNames,
  setOf,
} from './spark-items.js';
import { type Expression, hasRemoval, type Power } from './tree.js';

/** What a part of the formula expands to. */
interface Expansion {
  readonly items: readonly Item[];
  /** The last `0` or `1` in this part, and whether it is subtracted. */
  readonly intercept?: { readonly present: boolean; readonly removed: boolean };
}

/** Expands a formula into its terms, in Spark's order. */
export class SparkResolver extends Resolver {
  /** Whether a removal can affect the list that is being built. If not, repeated items can always be dropped. */
  private hasRemovals = false;

  resolve(): ResolvedFormula {
    if (this.response?.call?.isImplied) {
      const message = `The response must be one column or one call. Write ${this.response.name}, or ${setOption('dialect', 'r')}.`;
      throw formulaError('FORMULA_SYNTAX', message, { text: this.formula.text, span: this.response.span });
    }
    const { items, intercept } = this.expandAll(this.formula.predictors);
    const expander = new DotExpander(
      this.sets,
      () => this.dotColumns(),
      (steps) => this.countSteps(steps),
    );
    const terms = new Map<number, readonly Reference[]>();
    // Spark adds a set through ":" only once, so one that was removed cannot come back that way.
    const addedByColon = new Set<number>();
    for (const item of items) {
      const products = expander.productsOf(item);
      this.countSteps(products.length);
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

  /**
   * Expands the whole right-hand side. A part that the outermost sum adds can never turn into a removal, so only the
   * removals inside that part affect it.
   */
  private expandAll(node: Expression): Expansion {
    const parts = node.kind === 'sum' ? node.parts : [{ removed: false, operand: node }];
    const lists = parts.map(({ removed, operand }) => {
      this.hasRemovals = removed || hasRemoval(operand);
      return removed ? this.remove(operand) : this.expand(operand);
    });
    this.hasRemovals = hasRemoval(node);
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

  /** Expands a subtracted operand, and turns its items into removals. */
  private remove(node: Expression): Expansion {
    const { items, intercept } = this.expand(node);
    return { items: items.map(asRemoval), intercept: intercept && { present: intercept.present, removed: true } };
  }

  /** Expands `a + b`: the lists one after another. */
  private join(parts: readonly Expansion[]): Expansion {
    for (const { items } of parts) this.countSteps(items.length);
    return {
      items: joinItems(
        parts.map(({ items }) => items),
        this.hasRemovals,
      ),
      intercept: parts.findLast(({ intercept }) => intercept)?.intercept,
    };
  }

  /** Expands `a:b`: the product of every left item with every right item. */
  private pair(left: Expansion, right: Expansion): Expansion {
    this.countSteps(left.items.length * right.items.length);
    return { items: pairItems(left.items, right.items, this.sets, (dots) => this.capDots(dots), this.hasRemovals) };
  }

  /** Expands `a * b`, which is `a + b + a:b`. */
  private cross(left: Expansion, right: Expansion): Expansion {
    return this.join([left, right, this.pair(left, right)]);
  }

  /** Expands `a:b:c`. Pairing is associative, and splitting in halves avoids quadratic time for a long product. */
  private interaction(operands: readonly Expression[]): Expansion {
    if (operands.length === 1) return this.expand(operands[0]);
    const half = Math.ceil(operands.length / 2);
    return this.pair(this.interaction(operands.slice(0, half)), this.interaction(operands.slice(half)));
  }

  /** Expands `base^n`, which is `base * base * ...`. It stops early once another factor changes nothing. */
  private power({ base, exponent }: Power): Expansion {
    const factor = this.expand(base);
    this.checkPower(
      factor.items.map(({ key }) => setOf(key)),
      exponent,
    );
    if (!this.hasRemovals && factor.items.every(isBareName))
      return { ...factor, items: powerOfNames(factor.items, exponent, this.sets) };
    let result = factor;
    for (let power = 1, paired = 0; power < exponent; power++) {
      const { items } = result;
      result = this.join([result, factor, this.pair({ items: items.slice(paired) }, factor)]);
      // Without removals the list only grows at its end, and pairing an item again gives only repeats.
      if (!this.hasRemovals) paired = items.length;
      const isUnchanged =
        items.length === result.items.length && items.every(({ key }, i) => key === result.items[i].key);
      if (isUnchanged) break;
    }
    return result;
  }

  /**
   * Limits the dots in a product to one for each column, since more add no terms. It throws if the product would have
   * too many terms, which is known before any is created.
   */
  private capDots(dots: number): number {
    if (dots < 2) return dots;
    const columns = this.dotColumns().length;
    const capped = Math.min(dots, Math.max(1, columns));
    this.checkProducts(columns, capped);
    if (capped > MAX_DOTS) throw this.tooManyTerms();
    return capped;
  }
}
