// Computes the name and the `ml_attr` attribute of each output column, as Spark or R gives them.
import { type Attribute, nominalCount } from '../columns/ml-attr.js';
import {
  type Factor,
  type HandleInvalid,
  type Spec,
  type Term,
  UNKNOWN_LEVEL,
  type VectorFactor,
} from '../fit/spec.js';
import { contrastNames } from '../functions/contrasts.js';
import type { TermColumns } from './compile.js';
import { contrastIn, factorWidth, fastestFirst, hasInterceptColumn } from './widths.js';

const NUMERIC: Attribute = { type: 'numeric' };
const BINARY: Attribute = { type: 'binary' };
const INTERCEPT = '(Intercept)';

/** Lists the names of all the output columns, in order. */
export function featureNames(spec: Spec, mode: HandleInvalid): string[] {
  const names = hasInterceptColumn(spec) ? [INTERCEPT] : [];
  for (const term of spec.terms) for (const name of termNames(spec, term, mode)) names.push(name);
  return names;
}

/** Lists the attributes of all the output columns, each with its name and index. */
export function featureAttributes(spec: Spec, mode: HandleInvalid): Attribute[] {
  if (spec.dialect === 'r') return featureNames(spec, mode).map((name, idx) => ({ type: 'numeric', name, idx }));
  const all: Attribute[] = [];
  for (const term of spec.terms) {
    const attributeAt = attributesOf(spec.factors[term.factors[0]], term);
    for (const [index, name] of termNames(spec, term, mode).entries()) {
      const [attribute, idx] = [attributeAt(index), all.length];
      // Spreading an object takes several times as long, and a wide model has nearly only these two.
      const isPlain = attribute === BINARY || attribute === NUMERIC;
      all.push(isPlain ? { type: attribute.type, name, idx } : { ...attribute, name, idx });
    }
  }
  return all;
}

/** Returns a function that gives the attribute of each column of a term, by its index within the term. */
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
  if (term.factors.some((index) => factorWidth(spec, term, index, mode) === 0)) return [];
  return term.factors
    .map((index) => factorNames(spec, term, index, mode))
    .reduce((heads, tails) =>
      spec.dialect === 'r'
        ? tails.flatMap((tail) => heads.map((head) => `${head}:${tail}`))
        : heads.flatMap((head) => tails.map((tail) => `${head}:${tail}`)),
    );
}

/** Lists the names of a factor's columns within a term. A feature's name joins one of each factor with ":". */
function factorNames(spec: Spec, term: Term, index: number, mode: HandleInvalid): string[] {
  const factor = spec.factors[index];
  const length = factorWidth(spec, term, index, mode);
  if (spec.dialect !== 'r') return sparkNames(factor, length, term.factors.length > 1);
  if (factor.type !== 'string') return Array.from({ length }, (_, cell) => factor.name + (length > 1 ? cell + 1 : ''));
  const levels = mode === 'keep' ? [...factor.levels, UNKNOWN_LEVEL] : factor.levels;
  const contrast = contrastIn(spec, term, index);
  return (contrast ? contrastNames(contrast, levels) : levels).map((suffix) => factor.name + suffix);
}

function sparkNames(factor: Factor, length: number, interacts: boolean): string[] {
  const { name } = factor;
  if (factor.type === 'string')
    return Array.from({ length }, (_, code) => `${name}_${factor.levels[code] ?? UNKNOWN_LEVEL}`);
  if (factor.type === 'basis') return Array.from({ length }, (_, cell) => `${name}_${cell}`);
  // Inside an interaction Spark calls a number by the name in its metadata.
  if (factor.type !== 'vector') return interacts ? oneHot(factor.attribute?.name ?? name, factor.attribute) : [name];
  const attributeAt = cellAttributes(factor);
  return Array.from({ length: factor.size }, (_, index) => {
    const cell = `${name}_${attributeAt(index).name ?? index}`;
    return interacts ? oneHot(cell, attributeAt(index)) : cell;
  }).flat();
}

/** Lists a name for each level of a nominal attribute, or just `name` for any other attribute. */
function oneHot(name: string, attribute: Attribute | undefined): string[] {
  const length = nominalCount(attribute);
  return length === undefined
    ? [name]
    : Array.from({ length }, (_, code) => `${name}_${attribute?.vals?.[code] ?? code}`);
}

/** Returns the name of one feature, without building the names of all the others. */
export function featureName(spec: Spec, mode: HandleInvalid, terms: readonly TermColumns[], feature: number): string {
  const index = terms.findIndex(({ end }) => feature < end);
  const term = spec.terms[index];
  let rest = feature - terms[index].start;
  const parts = new Map<number, string>();
  for (const factor of fastestFirst(spec, term)) {
    const names = factorNames(spec, term, factor, mode);
    parts.set(factor, names[rest % names.length]);
    rest = Math.floor(rest / names.length);
  }
  return term.factors.map((factor) => parts.get(factor)).join(':');
}
