// What the two dialects share in turning a formula into terms.
import { formatCount, LIMITS, quote, type RFormulaError } from '../errors.js';
import { ColumnSets } from './column-sets.js';
import { formulaError, type Place } from './formula-error.js';
import type { Reference } from './items.js';
import { deparse } from './r-text.js';
import { type Formula, type Name, namesWithin, type Variable } from './tree.js';

export type Dialect = 'spark' | 'r';

/** What resolving needs to know of a table. */
export interface ColumnNames {
  /** The column that a name in the formula means, if there is one. */
  find(name: string): string | undefined;
  require(name: Name): string;
  /** The columns that `.` can stand for, in table order. */
  encodable(): readonly string[];
}

export interface ResolvedFormula {
  readonly response: Reference | undefined;
  readonly terms: readonly (readonly Reference[])[];
  readonly hasIntercept: boolean;
  readonly offsets: readonly Reference[];
  /** What the formula mentions though no term has it. R drops the rows in which these are missing too. */
  readonly unused: readonly Reference[];
  /** In dialect `r`: for each factor of each term, whether an earlier term has the rest of its own. */
  readonly hasMargins?: readonly (readonly boolean[])[];
}

// On the way there can be more sets than terms, since some are removed later or are only parts of a product.
const MOST_SETS = 4 * LIMITS.terms;
// A few seconds of work: enough for every way to write the largest formula that we have tried.
const MOST_STEPS = 40_000_000;

export function needsDialectR(what: string, place: Place): RFormulaError {
  return formulaError('FORMULA_SYNTAX', `${quote(what)} belongs to R's dialect. Set dialect to "r" to use it.`, place);
}

export abstract class Resolver {
  protected readonly sets: ColumnSets = new ColumnSets((size) => {
    if (this.sets.count > MOST_SETS) throw this.tooManyTerms();
    this.spend(size);
  });
  private readonly calls = new Map<string, Reference>();
  private readonly named = new Set<string>();
  protected readonly response: Reference | undefined;
  private dotColumnList: readonly string[] | undefined;
  private steps = 0;

  constructor(
    protected readonly formula: Formula,
    private readonly columns: ColumnNames,
  ) {
    this.response = formula.response && this.reference(formula.response);
  }

  abstract resolve(): ResolvedFormula;

  protected reference(variable: Variable): Reference {
    const { name, span } = variable;
    if (variable.kind === 'name') return { name, span, column: this.mention(this.columns.require(variable)) };
    const column = deparse(variable, true);
    if (!this.calls.has(column)) {
      this.calls.set(column, { name: this.formula.text.slice(span.start, span.end), column, span, call: variable });
      this.checkDistinct(column);
    }
    return this.calls.get(column) as Reference;
  }

  /** The columns that the response is made of are left out. */
  protected dotColumns(): readonly string[] {
    if (!this.dotColumnList) {
      const { response } = this.formula;
      const taken = new Set(response && namesWithin(response).map(({ name }) => this.columns.find(name)));
      this.dotColumnList = this.columns
        .encodable()
        .flatMap((column) => (taken.has(column) ? [] : this.mention(column)));
    }
    return this.dotColumnList;
  }

  protected spend(steps: number): void {
    this.steps += steps;
    if (this.steps > MOST_STEPS) throw this.tooManyTerms();
  }

  /** Refuses the products of up to `degree` of some columns if they are too many, before any is made. */
  protected checkProducts(columns: number, degree: number): void {
    let products = 0;
    for (let size = 1, choices = 1; size <= Math.min(degree, columns); size++) {
      choices = (choices * (columns - size + 1)) / size;
      products += choices;
      if (products > MOST_SETS) throw this.tooManyTerms();
    }
  }

  /** A power of these sets makes at least the products of the single columns among them. */
  protected checkPower(base: readonly number[], exponent: number): void {
    this.checkProducts(new Set(base.filter((set) => this.sets.membersOf(set).length === 1)).size, exponent);
  }

  protected tooManyTerms(): RFormulaError {
    const message = `The formula expands to more than ${formatCount(LIMITS.terms)} terms. Lower a power, or cross fewer columns.`;
    return formulaError('LIMIT', message, { text: this.formula.text, span: this.formula.predictors.span });
  }

  private mention(column: string): string {
    this.named.add(column);
    this.checkDistinct(column);
    return column;
  }

  private checkDistinct(column: string): void {
    const call = this.calls.get(column);
    if (!call || !this.named.has(column)) return;
    const message = `The formula has both this call and a column called ${quote(column)}. Rename the column.`;
    throw formulaError('COLUMN_EXISTS', message, { text: this.formula.text, span: call.span, column });
  }
}
