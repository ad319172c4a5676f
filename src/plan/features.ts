// The name and the attribute of each output column, as Spark gives them.
import { type Attribute, nominalCount } from '../columns/ml-attr.js';
import {
  type Factor,
  type HandleInvalid,
  type Spec,
  type Term,
  UNKNOWN_LEVEL,
  type VectorFactor,
} from '../fit/spec.js';
import type { TermColumns } from './compile.js';
import { factorWidth } from './widths.js';

const NUMERIC: Attribute = { type: 'numeric' };
const BINARY: Attribute = { type: 'binary' };

export function featureNames(spec: Spec, mode: HandleInvalid): string[] {
  const names = [];
  for (const term of spec.terms) for (const name of termNames(spec, term, mode)) names.push(name);
  return names;
}

export function featureAttributes(spec: Spec, mode: HandleInvalid): Attribute[] {
  return spec.terms.flatMap((term) => {
    const attributeAt = attributesOf(spec.factors[term.factors[0]], term);
    return termNames(spec, term, mode).map((name, index) => ({ ...attributeAt(index), name }));
  });
}

function attributesOf(first: Factor, term: Term): (index: number) => Attribute {
  if (term.factors.length > 1) return () => NUMERIC;
  if (first.type === 'string') return () => BINARY;
  if (first.type === 'vector') return cellAttributes(first);
  return () => (first.type === 'double' && first.attribute) || NUMERIC;
}

function cellAttributes({ attributes }: VectorFactor): (index: number) => Attribute {
  const byIndex = new Map(attributes.map((attribute) => [attribute.idx, attribute]));
  return (index) => byIndex.get(index) ?? NUMERIC;
}

function termNames(spec: Spec, term: Term, mode: HandleInvalid): string[] {
  const factors = term.factors.map((index) => spec.factors[index]);
  if (factors.some((factor) => factorWidth(factor, term, mode) === 0)) return [];
  return factors
    .map((factor) => factorNames(factor, term, mode))
    .reduce((left, right) => left.flatMap((head) => right.map((tail) => `${head}:${tail}`)));
}

function factorNames(factor: Factor, term: Term, mode: HandleInvalid): string[] {
  const { name } = factor;
  const interacts = term.factors.length > 1;
  if (factor.type === 'string') {
    return Array.from(
      { length: factorWidth(factor, term, mode) },
      (_, code) => `${name}_${factor.levels[code] ?? UNKNOWN_LEVEL}`,
    );
  }
  // Inside an interaction Spark calls a number by the name in its metadata.
  if (factor.type !== 'vector') return interacts ? oneHot(factor.attribute?.name ?? name, factor.attribute) : [name];
  const attributeAt = cellAttributes(factor);
  return Array.from({ length: factor.size }, (_, index) => {
    const cell = `${name}_${attributeAt(index).name ?? index}`;
    return interacts ? oneHot(cell, attributeAt(index)) : cell;
  }).flat();
}

function oneHot(name: string, attribute: Attribute | undefined): string[] {
  const length = nominalCount(attribute);
  return length === undefined
    ? [name]
    : Array.from({ length }, (_, code) => `${name}_${attribute?.vals?.[code] ?? code}`);
}

/** One feature's name, without building those of the other terms. */
export function featureName(spec: Spec, mode: HandleInvalid, terms: readonly TermColumns[], feature: number): string {
  const index = terms.findIndex(({ end }) => feature < end);
  const term = spec.terms[index];
  let rest = feature - terms[index].start;
  const parts = term.factors.toReversed().map((factor) => {
    const names = factorNames(spec.factors[factor], term, mode);
    const name = names[rest % names.length];
    rest = Math.floor(rest / names.length);
    return name;
  });
  return parts.reverse().join(':');
}
