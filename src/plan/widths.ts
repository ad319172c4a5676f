// How many columns each factor takes in a term, and in what order. The plan compiler and the feature names share this.
import { type Attribute, nominalCount } from '../columns/ml-attr.js';
import { countOfLevels } from '../fit/packed-levels.js';
import type { Factor, HandleInvalid, Spec, StringFactor, Term } from '../fit/spec.js';
import { type Contrast, TREATMENT } from '../functions/contrasts.js';

/**
 * Lists the cells of a factor that are one-hot encoded in this term, with their numbers of levels. Spark does that to
 * nominal cells in interactions only. A single number counts as cell 0.
 */
export function nominalCells(factor: Factor, term: Term): { idx: number; levels: number }[] {
  if (term.factors.length === 1 || factor.type === 'string' || factor.type === 'basis') return [];
  if (factor.type !== 'vector' && !factor.attribute) return [];
  const attributes: readonly (Attribute | undefined)[] =
    factor.type === 'vector' ? factor.attributes : [factor.attribute];
  return attributes.flatMap((attribute) => {
    const levels = nominalCount(attribute);
    return levels === undefined ? [] : [{ idx: factor.type === 'vector' ? (attribute?.idx ?? 0) : 0, levels }];
  });
}

/** Returns a factor's number of levels, including the unknown level under `keep`. */
export function levelCount(factor: StringFactor, mode: HandleInvalid): number {
  return countOfLevels(factor) + Number(mode === 'keep');
}

/** Returns the contrasts that code a factor in this term, or undefined if it is not coded by contrasts. */
export function contrastIn({ factors }: Spec, term: Term, index: number): Contrast | undefined {
  const factor = factors[index];
  return factor.type === 'string' && term.contrasted?.includes(index) ? (factor.contrast ?? TREATMENT) : undefined;
}

/** How many columns a factor spans in a term. */
export function factorWidth(spec: Spec, term: Term, index: number, mode: HandleInvalid): number {
  const factor = spec.factors[index];
  if (factor.type === 'string')
    return levelCount(factor, mode) - (term.dropsLast || contrastIn(spec, term, index) ? 1 : 0);
  const size = 'size' in factor ? factor.size : 1;
  return nominalCells(factor, term).reduce((width, { levels }) => width + levels - 1, size);
}

/** Lists a term's factors, starting with the one that varies fastest across its columns. */
export function fastestFirst({ dialect }: Spec, { factors }: Term): readonly number[] {
  return dialect === 'r' ? factors : factors.toReversed();
}

/** Whether the matrix starts with a column of ones. R has one for the intercept, and Spark never does. */
export function hasInterceptColumn({ dialect, hasIntercept }: Spec): boolean {
  return dialect === 'r' && hasIntercept;
}
