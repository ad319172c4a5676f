import type { Span } from '../errors.js';

/** A parsed formula. Chains of one operator are flat lists, so depth grows only with parentheses. */
export interface Formula {
  readonly text: string;
  readonly response: Variable | undefined;
  readonly predictors: Expression;
}

export type Expression = Variable | Dot | Intercept | Sum | Cross | Interaction | Power;

/** A leaf that stands for a column of values. */
export type Variable = Name | Call;

export interface Name {
  readonly kind: 'name';
  readonly name: string;
  readonly span: Span;
}

/** A function of columns, such as `log(x)`. */
export interface Call {
  readonly kind: 'call';
  readonly name: string;
  readonly span: Span;
}

export interface Dot {
  readonly kind: 'dot';
  readonly span: Span;
}

export interface Intercept {
  readonly kind: 'intercept';
  readonly present: boolean;
  readonly span: Span;
}

/** `a + b - c` */
export interface Sum {
  readonly kind: 'sum';
  readonly parts: readonly { readonly removed: boolean; readonly operand: Expression }[];
  readonly span: Span;
}

/** `a * b * c` */
export interface Cross {
  readonly kind: 'cross';
  readonly operands: readonly Expression[];
  readonly span: Span;
}

/** `a:b:c` */
export interface Interaction {
  readonly kind: 'interaction';
  readonly operands: readonly Expression[];
  readonly span: Span;
}

/** `(a + b)^2` */
export interface Power {
  readonly kind: 'power';
  readonly base: Expression;
  readonly exponent: number;
  readonly span: Span;
}

/** The names that a formula mentions, each once; whether it has a `.`; and whether it removes more than the intercept. */
export function namesIn({ response, predictors }: Formula): { names: string[]; hasDot: boolean; removes: boolean } {
  const names = new Set<string>();
  let hasDot = false;
  let removes = false;
  const visit = (node: Expression): void => {
    if (node.kind === 'sum')
      removes ||= node.parts.some(({ removed, operand }) => removed && operand.kind !== 'intercept');
    if (node.kind === 'name') names.add(node.name);
    else if (node.kind === 'dot') hasDot = true;
    else if (node.kind === 'power') visit(node.base);
    else if (node.kind === 'sum') for (const { operand } of node.parts) visit(operand);
    else if (node.kind === 'cross' || node.kind === 'interaction') node.operands.forEach(visit);
  };
  if (response) visit(response);
  visit(predictors);
  return { names: [...names], hasDot, removes };
}
