// Decides, for each string factor of each term, whether it gets a column for every level or one column fewer.
//
// The problem: the indicator columns of a factor add up to a column of ones, so beside an intercept one of them is
// redundant. In the same way the columns of `a:b`, summed over the levels of `b`, repeat those of `a`. R therefore
// codes a factor by contrasts (one column fewer) if the term's margin, which is the term without that factor, is empty
// or lies in an earlier term. Otherwise the factor keeps all its levels. src/formula/r-terms.ts finds the margins.
//
// For example, take `y ~ a + a:b` in dialect `r`, where `a` has the levels p, q and `b` has u, v:
//
//     term   factor   margin   already in the model?   coding       columns of the term
//     a      a        empty    yes, the intercept      contrasts    aq
//     a:b    a        b        no                      all levels   ap:bv, aq:bv
//            b        a        yes                     contrasts
//
// Without an intercept, the first string factor keeps all its levels to make up for it: `y ~ 0 + a + b` gives the
// columns ap, aq, bv. Spark's rule is simpler, and never drops a level in an interaction.
import type { Reference } from '../formula/reference.js';
import type { ResolvedFormula } from '../formula/resolver.js';
import type { Factor, StringFactor, Term } from './spec.js';

/** The factors of the Spec that is being built. */
export interface FittedFactors {
  readonly factors: readonly Factor[];
  /** Returns the index in `factors` of each variable. */
  indicesOf(references: readonly Reference[]): number[];
  /**
   * Throws if a string factor has too few levels to give any column.
   *
   * @param dropReason Says why a single level is not enough, if it is not.
   */
  checkHasColumn(factor: StringFactor, reference: Reference, dropReason: string | undefined): void;
}

/** Codes the terms by R's rule, which the top of this file describes. */
export function codeRTerms({ terms, hasIntercept, hasMargins = [] }: ResolvedFormula, fitted: FittedFactors): Term[] {
  let keepsAllLevels = !hasIntercept;
  return terms.map((term, at) => {
    const indices = fitted.indicesOf(term);
    const contrasted = indices.filter((index, position) => {
      const factor = fitted.factors[index];
      if (factor.type !== 'string') return false;
      fitted.checkHasColumn(factor, term[position], 'contrasts need two');
      const hasContrasts = hasMargins[at][position] && !keepsAllLevels;
      keepsAllLevels = false;
      return hasContrasts;
    });
    return contrasted.length > 0 ? { factors: indices, contrasted } : { factors: indices };
  });
}

/**
 * Codes the terms by Spark's rule: a string that is a term by itself drops its last level. Without an intercept, the
 * first such string keeps all its levels.
 */
export function codeSparkTerms({ terms, hasIntercept }: ResolvedFormula, fitted: FittedFactors): Term[] {
  let keepsAllLevels = !hasIntercept;
  return terms.map((term) => {
    const indices = fitted.indicesOf(term);
    const first = fitted.factors[indices[0]];
    if (term.length > 1 || first.type !== 'string') return { factors: indices };
    const dropsLast = !keepsAllLevels;
    keepsAllLevels = false;
    fitted.checkHasColumn(first, term[0], dropsLast ? 'the last level is dropped' : undefined);
    return dropsLast ? { factors: indices, dropsLast } : { factors: indices };
  });
}
