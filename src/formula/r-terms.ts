// Expands a formula into terms in dialect `r`, as R's `terms` function does.
//
// The problem: the order of the terms, and of the variables within each, decides the columns of the matrix and their
// names, so both must be exactly R's. R treats a term as a set of variables, and each operator as an operation on
// ordered lists of such sets. At the end it sorts the terms by their number of variables, keeping ties in order.
//
// For example, `y ~ c:a + a*b - b` is expanded in four steps:
//
//     1. Number the variables by first mention   y, c, a, b
//     2. Evaluate the operators                  {c, a}, {a}, {a, b}     ({b} is added, then removed)
//     3. Sort by size                            a, c:a, a:b
//     4. Find the margins                        [true], [true, false], [false, true]
//
// A factor's margin is its term without it. In `c:a`, the margin of `c` is `a`, which an earlier term contains; the
// margin of `a` is `c`, which none does. src/fit/term-coding.ts chooses contrasts from these flags.
import { LIMITS } from '../errors.js';
import { ColumnSets } from './column-sets.js';
import type { Reference } from './reference.js';
import { type ResolvedFormula, Resolver } from './resolver.js';
import { type Expression, leavesOf, type Power, type Sum } from './tree.js';

/** An ordered list of distinct terms. Each is the id of a set of variables in `ColumnSets`. */
type Terms = readonly number[];

const isOffset = ({ call }: Reference): boolean => /^(?:stats::)?offset$/.test(call?.name ?? '');

/** Expands a formula into its terms, as R's `terms` does. */
export class RResolver extends Resolver {
  /** The variables in order of first mention, which is also their order within a term. */
  private readonly variables = new Map<string, Reference>();
  private hasIntercept = true;

  resolve(): ResolvedFormula {
    const { response, sets } = this;
    if (response) this.register(response);
    for (const leaf of leavesOf(this.formula.predictors)) this.expand(leaf, false);
    const variables = [...this.variables.values()];
    const areOffsets = variables.map(isOffset);
    const kept = this.expand(this.formula.predictors, false)
      .filter((set) => set !== (response && sets.single(response.column)))
      .filter((set) => !sets.membersOf(set).some((member) => areOffsets[member]))
      .sort((a, b) => sets.membersOf(a).length - sets.membersOf(b).length);
    if (kept.length > LIMITS.terms) throw this.tooManyTerms();
    const terms = kept.map((set) => sets.membersOf(set).map((member) => variables[member]));
    const used = new Set([response]);
    for (const term of terms) for (const variable of term) used.add(variable);
    const others = variables.filter((variable) => !used.has(variable));
    return {
      response,
      terms,
      hasIntercept: this.hasIntercept,
      offsets: others.filter(isOffset),
      unused: others.filter((variable) => !isOffset(variable)),
      hasMargins: this.margins(kept),
    };
  }

  /** Records a variable, and returns the set that holds only it. */
  private register(reference: Reference): number {
    if (!this.variables.has(reference.column)) this.variables.set(reference.column, reference);
    return this.sets.single(reference.column);
  }

  /**
   * Returns the terms of a node.
   *
   * @param isNegated Whether the node is under an odd number of minus signs, which swaps the meanings of `0` and `1`.
   */
  private expand(node: Expression, isNegated: boolean): Terms {
    switch (node.kind) {
      case 'name':
      case 'call':
        return [this.register(this.reference(node))];
      case 'dot':
        this.countSteps(this.dotColumns().length);
        return this.dotColumns().map((column) => this.register({ name: column, column, span: node.span }));
      case 'intercept':
        this.hasIntercept = node.present !== isNegated;
        return [];
      case 'sum':
        return this.sum(node, isNegated);
      case 'power':
        return this.power(node, isNegated);
      default:
        return node.operands
          .map((operand) => this.expand(operand, isNegated))
          .reduce((left, right, at) => this.apply(node.operators[at - 1].text, left, right));
    }
  }

  private sum({ parts }: Sum, isNegated: boolean): Terms {
    const terms = new Set<number>();
    for (const { removed, operand } of parts) {
      for (const set of this.expand(operand, isNegated !== removed)) terms[removed ? 'delete' : 'add'](set);
    }
    this.countSteps(terms.size);
    return [...terms];
  }

  /** Applies one of the operators `:`, `%in%`, `*` and `/`. */
  private apply(operator: string, left: Terms, right: Terms): Terms {
    if (operator === ':') return this.pairs(left, right);
    if (operator === '%in%') return this.pairs(left, [this.allOf(right)]);
    // R appends to the left side's own list, and so loses everything if that is empty.
    if (left.length === 0) return [];
    const added = operator === '*' ? [...right, ...this.pairs(left, right)] : this.pairs([this.allOf(left)], right);
    this.countSteps(left.length);
    return [...new Set([...left, ...added])];
  }

  /** Expands `base^n` by repeated pairing. It stops early once another factor changes nothing. */
  private power({ base, exponent }: Power, isNegated: boolean): Terms {
    const factor = this.expand(base, isNegated);
    this.checkPower(factor, exponent);
    if (factor.every((set) => this.sets.membersOf(set).length === 1)) return this.powerOfVariables(factor, exponent);
    let result = factor;
    for (let power = 1; power < exponent; power++) {
      const before = result;
      result = this.pairs(factor, before);
      if (result.length === before.length && result.every((set, at) => set === before[at])) break;
    }
    return result;
  }

  /** Returns the union of every left term with every right term, without repeats. */
  private pairs(left: Terms, right: Terms): Terms {
    this.countSteps(left.length * right.length);
    const terms = new Set<number>();
    for (const a of left) for (const b of right) terms.add(this.sets.union(a, b));
    return [...terms];
  }

  /**
   * A fast path for a power of single variables, which creates each term only once. The order is that of repeated
   * pairing, which groups the terms by their first variable and puts the longest at the end of each group: `(a + b +
   * c)^3` is `a, a:b, a:c, a:b:c, b, b:c, c`.
   */
  private powerOfVariables(variables: Terms, exponent: number): Terms {
    const groups = variables.map((variable) => [variable]);
    let longest = variables.map((variable) => [variable]);
    for (let degree = 2; degree <= Math.min(exponent, variables.length); degree++) {
      const shorter = longest;
      longest = variables.map((variable, first) => {
        const added = [];
        for (let later = first + 1; later < variables.length; later++)
          for (const set of shorter[later]) added.push(this.sets.union(variable, set));
        this.countSteps(added.length);
        for (const set of added) groups[first].push(set);
        return added;
      });
    }
    return groups.flat();
  }

  /** Returns the set of all the variables in these terms. */
  private allOf(terms: Terms): number {
    return terms.reduce((all, set) => this.sets.union(all, set), ColumnSets.EMPTY);
  }

  /** For each factor of each term, finds whether the term's other factors (if any) all lie in one earlier term. */
  private margins(terms: Terms): boolean[][] {
    const { sets } = this;
    const earlier = new Set<number>();
    const termsByVariable = Array.from(this.variables, (): (readonly number[])[] => []);
    const isInEarlierTerm = (rest: readonly number[]): boolean => {
      this.countSteps(rest.length);
      if (rest.length === 0 || earlier.has(sets.setOf(rest))) return true;
      const candidates = rest.map((member) => termsByVariable[member]).reduce((a, b) => (b.length < a.length ? b : a));
      return candidates.some((term) => {
        this.countSteps(1);
        return rest.every((member) => term.includes(member));
      });
    };
    return terms.map((set) => {
      const members = sets.membersOf(set);
      const rest = members.slice(1);
      const found = members.map((_, at) => {
        // Update `rest` in place, so that it leaves out this member instead of the previous one.
        if (at > 0) rest[at - 1] = members[at - 1];
        return isInEarlierTerm(rest);
      });
      earlier.add(set);
      for (const member of members) termsByVariable[member].push(members);
      return found;
    });
  }
}
