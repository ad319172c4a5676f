// Advice for formulas that were written for Python's patsy or formulaic, which spell some things differently.
import { deparse, rName } from '../formula/r-text.js';
import type { Call, Operand } from '../formula/tree.js';

/** NumPy's and patsy's functions that have another name here. */
const RENAMED: ReadonlyMap<string, string> = new Map(
  Object.entries({
    ceil: 'ceiling',
    where: 'ifelse',
    minimum: 'pmin',
    maximum: 'pmax',
    isnan: 'is.na',
    standardize: 'scale',
    cr: 'ns',
  }),
);

/**
 * Returns our spelling of one of patsy's contrasts, such as `Sum` or `Treatment("b")`, or undefined for anything else.
 * @param factor The text of the factor that it codes.
 */
function patsyContrast(node: Operand, factor: string): string | undefined {
  if (!('name' in node) || !/^(?:Treatment|Sum|Helmert|Poly)$/.test(node.name)) return undefined;
  const base = node.kind === 'call' && node.name === 'Treatment' ? node.args[0]?.value : undefined;
  // patsy counts levels from 0, and R from 1.
  const ref = base && (base.kind === 'literal' && typeof base.value === 'number' ? base.value + 1 : deparse(base));
  return ref ? `relevel(factor(${factor}), ${ref})` : `C(${factor}, contr.${node.name.toLowerCase()})`;
}

const asOperand = (node: Operand): string =>
  node.kind === 'chain' || node.kind === 'unary' ? `(${deparse(node)})` : deparse(node);

/** Returns our spelling of a call to one of patsy's or NumPy's functions, or undefined if there is none. */
export function patsySpelling(call: Call, isKnown: (name: string) => boolean): string | undefined {
  const name = call.name.replace(/^(?:np|numpy|math)\./, '');
  const [first, second] = call.args.map(({ value }) => value);
  if (name === 'C') return second && patsyContrast(second, deparse(first));
  if (name === 'Q' && first?.kind === 'literal') return rName(String(first.value));
  if (name === 'center' && first) return `scale(${deparse(first)}, scale = FALSE)`;
  if (name === 'power' && second) return `I(${[first, second].map(asOperand).join('^')})`;
  const ours = RENAMED.get(name) ?? name;
  return ours !== call.name && isKnown(ours) ? deparse({ ...call, name: ours }) : patsyContrast(call, 'x');
}
