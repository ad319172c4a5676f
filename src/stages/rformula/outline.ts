// A fitted formula as plain data, which `rformula summary`, `rformula explain` and the playground show.
import { type HandleInvalid, type Spec, type Term, UNKNOWN_LEVEL } from '../../fit/spec.js';
import { baseOf } from '../../functions/contrasts.js';
import { contrastIn, levelCount } from '../../plan/widths.js';
import type { RFormulaModel, TermInfo } from './model.js';

export interface Outline {
  readonly formula: string;
  readonly dialect: string;
  readonly handleInvalid: string;
  readonly numFeatures: number;
  readonly hasIntercept: boolean;
  readonly response: { readonly column: string; readonly labels?: readonly (string | number | boolean)[] } | null;
  readonly terms: readonly (TermInfo & { readonly droppedLevel: string | null })[];
  readonly factors: readonly {
    readonly name: string;
    readonly type: string;
    readonly levels?: readonly string[];
    readonly size?: number;
  }[];
}

/** Lists a model's terms, factors and response. */
export function outlineOf(model: RFormulaModel): Outline {
  const { spec, mode } = model.encoder;
  const factors = spec.factors.map((factor) => ({
    name: factor.name,
    type: factor.type === 'double' ? 'number' : 'isLogical' in factor ? 'boolean' : factor.type,
    ...(factor.type === 'string' && { levels: factor.levels }),
    ...('size' in factor && { size: factor.size }),
  }));
  const droppedIn = (term: Term): string | null => {
    const levels = droppedLevels(spec, term, mode);
    return levels.length > 0 ? levels.join(', ') : null;
  };
  const terms = model.terms.map((term, index) => ({ ...term, droppedLevel: droppedIn(spec.terms[index]) }));
  const response = spec.label ? { column: spec.label.column, labels: model.labels } : null;
  return {
    formula: model.getFormula(),
    dialect: model.getDialect(),
    handleInvalid: mode,
    numFeatures: model.numFeatures,
    hasIntercept: model.hasIntercept,
    response,
    terms,
    factors,
  };
}

/** The levels that have no column in this term. Sum, Helmert and polynomial contrasts drop none. */
function droppedLevels(spec: Spec, term: Term, mode: HandleInvalid): string[] {
  return term.factors.flatMap((index) => {
    const [factor, contrast] = [spec.factors[index], contrastIn(spec, term, index)];
    if (factor.type !== 'string') return [];
    const count = levelCount(factor, mode);
    const code = term.dropsLast ? count - 1 : contrast && baseOf(contrast, count);
    return code === undefined ? [] : (factor.levels[code] ?? UNKNOWN_LEVEL);
  });
}
