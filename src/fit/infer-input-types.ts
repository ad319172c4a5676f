// Completes a model that was loaded from Spark. Of the inputs that are not strings, Spark's folders record only the
// widths of vectors, so their types and metadata are taken from the data.
import type { Frame } from '../columns/frame.js';
import { NameFinder } from '../formula/name-finder.js';
import { FitSession } from './fit-session.js';
import type { Factor, FitRules, Spec } from './spec.js';

const RULES: FitRules = {
  handleInvalid: 'error',
  stringIndexerOrderType: 'frequencyDesc',
  forceIndexLabel: false,
  dialect: 'spark',
};

/** Fits a formula that consists of just this column. The name is not parsed, so it can be any text. */
export function specOfColumn(frame: Frame, name: string): Spec {
  const predictors = { kind: 'name', name, span: { start: 0, end: name.length } } as const;
  const session = new FitSession({ text: name, response: undefined, predictors }, RULES);
  const pass = session.startPass();
  pass.add(frame);
  return session.finalize(pass.finish()) as Spec;
}

/**
 * Returns the Spec (the fitted formula) of such a model, with the widths and `ml_attr` metadata of this frame's
 * columns. Returns undefined if the frame does not provide them all, or contradicts the Spec.
 */
export function inferInputTypes(spec: Spec, frame: Frame): Spec | undefined {
  const finder = new NameFinder(frame);
  const factors = spec.factors.map((factor): Factor | undefined => {
    if (factor.type === 'string') return factor;
    const name = finder.find(factor.column);
    const info = name === undefined ? undefined : frame.describe(name);
    if (!info || !['number', 'boolean', 'vector'].includes(info.type)) return undefined;
    if (factor.type === 'vector' && info.type !== 'vector') return undefined;
    if (info.mlAttr === undefined && (factor.type === 'vector' || info.type !== 'vector')) return factor;
    if (info.mlAttr === undefined && info.size === undefined && frame.numRows === 0) return undefined;
    const [{ span, ...found }] = specOfColumn(frame, info.name).factors;
    if (factor.type === 'vector' && 'size' in found && found.size !== factor.size) return undefined;
    return { ...found, name: factor.name, column: factor.column };
  });
  if (!factors.every((factor) => factor !== undefined)) return undefined;
  return factors.every((factor, at) => factor === spec.factors[at]) ? spec : { ...spec, factors };
}
