// The base class of the two dialects' resolvers, which expand a parsed formula into terms over a table's columns.

import { optionName } from '../advice.js';
import { formatCount, LIMITS, quote, type RFormulaError } from '../errors.js';
import { ColumnSets } from './column-sets.js';
import { type FormulaLocation, formulaError } from './formula-error.js';
import { deparse } from './r-text.js';
import type { Reference } from './reference.js';
import { type Formula, type Name, namesWithin, type Variable } from './tree.js';

/** Whose rules a formula follows: those of Spark's `RFormula`, or those of R's `model.matrix`. */
export type Dialect = 'spark' | 'r';

/** What a resolver needs to know about a table. */
export interface ColumnNames {
  /** Returns the column that a name in the formula refers to, if there is one. */
  find(name: string): string | undefined;
  /** Like `find`, but for a name that must be a column. It throws if there is none. */
  require(name: Name): string;
  /** Returns the columns that `.` can stand for, in table order. */
  encodable(): readonly string[];
}

/** A formula after expansion, with every name matched to a column. */
export interface ResolvedFormula {
  readonly response: Reference | undefined;
  /** The terms in output order. Each is the list of its factors. */
  readonly terms: readonly (readonly Reference[])[];
  readonly hasIntercept: boolean;
  /** The `offset()` calls, in dialect `r`. */
  readonly offsets: readonly Reference[];
  /** The variables that the formula mentions but no term uses. R also drops the rows in which these are missing. */
  readonly unused: readonly Reference[];
  /**
   * In dialect `r`, for each factor of each term: whether the term's margin (the term without that factor) is empty or
   * part of an earlier term. This decides where contrasts are used; see src/fit/term-coding.ts.
   */
  readonly hasMargins?: readonly (readonly boolean[])[];
}

// Expansion can create more sets of columns than terms, since some are removed later or are only parts of a product.
const MAX_SETS = 4 * LIMITS.terms;
// This is a few seconds of work, which is enough for every way of writing the largest formula that we have tried.
const MAX_STEPS = 40_000_000;

/** Creates the error for an operator or a function that only dialect `r` has. */
export function needsDialectR(what: string, location: FormulaLocation): RFormulaError {
  return formulaError(
    'FORMULA_SYNTAX',
    `${quote(what)} belongs to R's dialect. Set ${optionName('dialect')} to "r" to use it.`,
    location,
  );
}

/** Matches variables to columns, and bounds the work of expansion. Each dialect adds its own `resolve`. */
export abstract class Resolver {
  protected readonly sets: ColumnSets = new ColumnSets((size) => {
    if (this.sets.count > MAX_SETS) throw this.tooManyTerms();
    this.countSteps(size);
  });
  /** The calls seen so far, by their canonical text. */
  private readonly calls = new Map<string, Reference>();
  /** The data columns that the formula has referred to so far. */
  private readonly usedColumns = new Set<string>();
  protected readonly response: Reference | undefined;
  private dotColumnList: readonly string[] | undefined;
  private steps = 0;

  constructor(
    protected readonly formula: Formula,
    private readonly columns: ColumnNames,
  ) {
    this.response = formula.response && this.reference(formula.response);
  }

  /** Expands the formula. Call it only once. */
  abstract resolve(): ResolvedFormula;

  /** Resolves a name to its column. All the spellings of one call share one reference. */
  protected reference(variable: Variable): Reference {
    const { name, span } = variable;
    if (variable.kind === 'name') return { name, span, column: this.recordColumn(this.columns.require(variable)) };
    const column = deparse(variable, true);
    if (!this.calls.has(column)) {
      const text = this.formula.text.slice(span.start, span.end);
      this.calls.set(column, { name: variable.isImplied ? `I(${text})` : text, column, span, call: variable });
      this.checkDistinct(column);
    }
    return this.calls.get(column) as Reference;
  }

  /** Returns the columns that `.` stands for: the encodable ones that the response does not use. */
  protected dotColumns(): readonly string[] {
    if (!this.dotColumnList) {
      const { response } = this.formula;
      const responseColumns = new Set(response && namesWithin(response).map(({ name }) => this.columns.find(name)));
      this.dotColumnList = this.columns
        .encodable()
        .flatMap((column) => (responseColumns.has(column) ? [] : this.recordColumn(column)));
    }
    return this.dotColumnList;
  }

  /** Records work done, and throws once the total passes `MAX_STEPS`. A short formula can expand exponentially. */
  protected countSteps(steps: number): void {
    this.steps += steps;
    if (this.steps > MAX_STEPS) throw this.tooManyTerms();
  }

  /** Throws if there are too many products of up to `degree` of `columns` columns, before any of them is created. */
  protected checkProducts(columns: number, degree: number): void {
    let products = 0;
    for (let size = 1, choices = 1; size <= Math.min(degree, columns); size++) {
      choices = (choices * (columns - size + 1)) / size;
      products += choices;
      if (products > MAX_SETS) throw this.tooManyTerms();
    }
  }

  /** Throws early for a power that is too large. It has at least the products of the single columns in its base. */
  protected checkPower(base: readonly number[], exponent: number): void {
    this.checkProducts(new Set(base.filter((set) => this.sets.membersOf(set).length === 1)).size, exponent);
  }

  protected tooManyTerms(): RFormulaError {
    const message = `The formula expands to more than ${formatCount(LIMITS.terms)} terms. Lower a power, or cross fewer columns.`;
    return formulaError('LIMIT', message, { text: this.formula.text, span: this.formula.predictors.span });
  }

  private recordColumn(column: string): string {
    this.usedColumns.add(column);
    this.checkDistinct(column);
    return column;
  }

  /** Throws if the formula uses both a call and a column with the same text, since both are keyed by that text. */
  private checkDistinct(column: string): void {
    const call = this.calls.get(column);
    if (!call || !this.usedColumns.has(column)) return;
    const message = `The formula has both this call and a column called ${quote(column)}. Rename the column.`;
    throw formulaError('COLUMN_EXISTS', message, { text: this.formula.text, span: call.span, column });
  }
}
