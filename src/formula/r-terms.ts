import { LIMITS } from '../errors.js';
import { ColumnSets } from './column-sets.js';
import type { Reference } from './items.js';
import { type ResolvedFormula, Resolver } from './resolver.js';
import { type Expression, leavesOf, type Power, type Sum } from './tree.js';

/** Distinct sets of variables, in order. */
type Terms = readonly number[];

const isOffset = ({ call }: Reference): boolean => /^(?:stats::)?offset$/.test(call?.name ?? '');

/** Expands a formula into its terms, as R's `terms` does. */
export class RResolver extends Resolver {
  /** In order of first mention, which is also their order within a term. */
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

  private register(reference: Reference): number {
    if (!this.variables.has(reference.column)) this.variables.set(reference.column, reference);
    return this.sets.single(reference.column);
  }

  /** @param removes whether an odd number of minus signs stands over the node. */
  private expand(node: Expression, removes: boolean): Terms {
    switch (node.kind) {
      case 'name':
      case 'call':
        return [this.register(this.reference(node))];
      case 'dot':
        this.spend(this.dotColumns().length);
        return this.dotColumns().map((column) => this.register({ name: column, column, span: node.span }));
      case 'intercept':
        this.hasIntercept = node.present !== removes;
        return [];
      case 'sum':
        return this.sum(node, removes);
      case 'power':
        return this.power(node, removes);
      default:
        return node.operands
          .map((operand) => this.expand(operand, removes))
          .reduce((left, right, at) => this.apply(node.operators[at - 1].text, left, right));
    }
  }

  private sum({ parts }: Sum, removes: boolean): Terms {
    const terms = new Set<number>();
    for (const { removed, operand } of parts) {
      for (const set of this.expand(operand, removes !== removed)) terms[removed ? 'delete' : 'add'](set);
    }
    this.spend(terms.size);
    return [...terms];
  }

  private apply(operator: string, left: Terms, right: Terms): Terms {
    if (operator === ':') return this.pairs(left, right);
    if (operator === '%in%') return this.pairs(left, [this.allOf(right)]);
    // R appends to the left side's own list, and so loses everything if that is empty.
    if (left.length === 0) return [];
    const added = operator === '*' ? [...right, ...this.pairs(left, right)] : this.pairs([this.allOf(left)], right);
    this.spend(left.length);
    return [...new Set([...left, ...added])];
  }

  private power({ base, exponent }: Power, removes: boolean): Terms {
    const factor = this.expand(base, removes);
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

  private pairs(left: Terms, right: Terms): Terms {
    this.spend(left.length * right.length);
    const terms = new Set<number>();
    for (const a of left) for (const b of right) terms.add(this.sets.union(a, b));
    return [...terms];
  }

  /**
   * A power of single variables, with each term made just once. Pairing would group the terms by their first variable,
   * and add the longest at the end of each group: `(a + b + c)^3` is `a, a:b, a:c, a:b:c, b, b:c, c`.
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
        this.spend(added.length);
        for (const set of added) groups[first].push(set);
        return added;
      });
    }
    return groups.flat();
  }

  private allOf(terms: Terms): number {
    return terms.reduce((all, set) => this.sets.union(all, set), ColumnSets.EMPTY);
  }

  /** R codes a factor by contrasts if any earlier term holds all the others of its term. */
  private margins(terms: Terms): boolean[][] {
    const { sets } = this;
    const earlier = new Set<number>();
    const holding = Array.from(this.variables, (): (readonly number[])[] => []);
    const isHeld = (rest: readonly number[]): boolean => {
      this.spend(rest.length);
      if (rest.length === 0 || earlier.has(sets.setOf(rest))) return true;
      const fewest = rest.map((member) => holding[member]).reduce((a, b) => (b.length < a.length ? b : a));
      return fewest.some((term) => {
        this.spend(1);
        return rest.every((member) => term.includes(member));
      });
    };
    return terms.map((set) => {
      const members = sets.membersOf(set);
      const rest = members.slice(1);
      const found = members.map((_, at) => {
        // Puts back the member that was left out before, in the place of this one.
        if (at > 0) rest[at - 1] = members[at - 1];
        return isHeld(rest);
      });
      earlier.add(set);
      for (const member of members) holding[member].push(members);
      return found;
    });
  }
}
