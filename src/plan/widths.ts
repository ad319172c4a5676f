import { type Attribute, nominalCount } from '../columns/ml-attr.js';
import type { Factor, HandleInvalid, Term } from '../fit/spec.js';

/** The cells of a factor that are one-hot in this term, with their counts of levels. A number is its own cell 0. */
export function nominalCells(factor: Factor, term: Term): { idx: number; levels: number }[] {
  if (term.factors.length === 1 || factor.type === 'string') return [];
  const attributes: readonly (Attribute | undefined)[] =
    factor.type === 'vector' ? factor.attributes : [factor.attribute];
  return attributes.flatMap((attribute) => {
    const levels = nominalCount(attribute);
    return levels === undefined ? [] : [{ idx: factor.type === 'vector' ? (attribute?.idx ?? 0) : 0, levels }];
  });
}

/** How many columns a factor spans in a term. */
export function factorWidth(factor: Factor, term: Term, mode: HandleInvalid): number {
  if (factor.type === 'string') return factor.levels.length + Number(mode === 'keep') - Number(term.dropsLast === true);
  const size = factor.type === 'vector' ? factor.size : 1;
  return nominalCells(factor, term).reduce((width, { levels }) => width + levels - 1, size);
}
