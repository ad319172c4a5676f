import { type Attribute, nominalCount } from '../columns/ml-attr.js';
import { countOfLevels } from '../fit/packed-levels.js';
import type { Factor, HandleInvalid, Spec, StringFactor, Term } from '../fit/spec.js';
import { type Contrast, TREATMENT } from '../functions/contrasts.js';

/** The cells of a factor that are one-hot in this term, with their counts of levels. A number is its own cell 0. */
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

export function levelCount(factor: StringFactor, mode: HandleInvalid): number {
  return countOfLevels(factor) + Number(mode === 'keep');
}

/** Undefined for a factor that has a column for each level in this term, or no levels. */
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

/** A term's factors, from the one that varies fastest. */
export function fastestFirst({ dialect }: Spec, { factors }: Term): readonly number[] {
  return dialect === 'r' ? factors : factors.toReversed();
}

export function hasInterceptColumn({ dialect, hasIntercept }: Spec): boolean {
  return dialect === 'r' && hasIntercept;
}
