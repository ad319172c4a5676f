// The syntax tree of a formula, and functions that walk it. Every node keeps its span, so errors can point at it.
import type { Span } from '../errors.js';

/** A parsed formula. Chains of one operator are flat lists, so depth grows only with parentheses. */
export interface Formula {
  readonly text: string;
  readonly response: Variable | undefined;
  readonly predictors: Expression;
}

/** A node of the right-hand side, where operators combine terms. */
export type Expression = Variable | Dot | Intercept | Sum | Cross | Within | Interaction | Power;

/** A leaf that stands for a column of values. */
export type Variable = Name | Call;

/** A column name. */
export interface Name {
  readonly kind: 'name';
  readonly name: string;
  readonly span: Span;
}

/** A function of columns, such as `log(x)`. */
export interface Call {
  readonly kind: 'call';
  readonly name: string;
  readonly args: readonly Argument[];
  /** Set on the `I()` that the parser puts around a response that is arithmetic, such as `100/mpg`. */
  readonly isImplied?: true;
  readonly span: Span;
}

/** One argument of a call. It has a name if it was written as `name = value`. */
export interface Argument {
  readonly name?: Name;
  readonly value: Operand;
}

/** An expression inside a call, where operators are arithmetic and logical ones. */
export type Operand =
  | Variable
  | { readonly kind: 'literal'; readonly value: Constant; readonly suffix?: 'L'; readonly span: Span }
  | { readonly kind: 'group'; readonly inner: Operand; readonly span: Span }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: Operand; readonly span: Span }
  | Chain;

/** The value of a literal. `null` stands for R's `NA`. */
export type Constant = number | string | boolean | null;

/** Operands joined by operators of equal precedence, which apply from left to right. */
export interface Chain {
  readonly kind: 'chain';
  readonly operands: readonly Operand[];
  readonly operators: readonly Operator[];
  readonly span: Span;
}

/** An operator's symbol and position. */
export interface Operator {
  readonly text: string;
  readonly span: Span;
}

/** `.`, which stands for all the columns that the response does not use. */
export interface Dot {
  readonly kind: 'dot';
  readonly span: Span;
}

/** `1`, which asks for an intercept, or `0`, which asks for none. */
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

/** Operands with one operator between each two. */
interface OperatorChain<Kind> {
  readonly kind: Kind;
  readonly operands: readonly Expression[];
  readonly operators: readonly Operator[];
  readonly span: Span;
}

/** `a * b / c` */
export type Cross = OperatorChain<'cross'>;

/** `a %in% b` */
export type Within = OperatorChain<'within'>;

/** `a:b:c` */
export type Interaction = OperatorChain<'interaction'>;

/** `(a + b)^2` */
export interface Power {
  readonly kind: 'power';
  readonly base: Expression;
  readonly exponent: number;
  readonly span: Span;
}

/**
 * Lists the names, calls and dots of an expression from left to right.
 *
 * @param onRemoval Called for each subtracted operand other than `0` and `1`.
 */
export function leavesOf(expression: Expression, onRemoval?: () => void): (Variable | Dot)[] {
  const leaves: (Variable | Dot)[] = [];
  const visit = (node: Expression): void => {
    if (node.kind === 'power') visit(node.base);
    else if (node.kind === 'sum') {
      for (const { removed, operand } of node.parts) {
        if (removed && operand.kind !== 'intercept') onRemoval?.();
        visit(operand);
      }
    } else if ('operands' in node) node.operands.forEach(visit);
    else if (node.kind !== 'intercept') leaves.push(node);
  };
  visit(expression);
  return leaves;
}

/** Lists an operand and all the operands inside it, from left to right. */
export function nodesWithin(node: Operand): Operand[] {
  if (node.kind === 'name' || node.kind === 'literal') return [node];
  if (node.kind === 'call') return [node, ...node.args.flatMap(({ value }) => nodesWithin(value))];
  if (node.kind === 'chain') return [node, ...node.operands.flatMap(nodesWithin)];
  return [node, ...nodesWithin(node.kind === 'group' ? node.inner : node.operand)];
}

/** Lists the names inside an operand. Some, such as `contr.sum`, may turn out not to be columns. */
export function namesWithin(node: Operand): Name[] {
  return nodesWithin(node).filter((inner) => inner.kind === 'name');
}

/** Returns the distinct names that a formula mentions, and whether it has a `.`. */
export function namesIn({ response, predictors }: Formula): { names: string[]; hasDot: boolean } {
  const leaves = leavesOf(predictors);
  const variables = [...(response ? [response] : []), ...leaves].filter((leaf) => leaf.kind !== 'dot');
  const names = new Set(variables.flatMap(namesWithin).map(({ name }) => name));
  return { names: [...names], hasDot: leaves.some(({ kind }) => kind === 'dot') };
}

/** Whether anything other than the intercept is subtracted anywhere in this expression. */
export function hasRemoval(node: Expression): boolean {
  let removes = false;
  leavesOf(node, () => {
    removes = true;
  });
  return removes;
}
