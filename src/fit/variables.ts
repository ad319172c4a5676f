import { optionName } from '../advice.js';
import type { Column, ColumnInfo, ColumnType } from '../columns/column.js';
import type { Frame } from '../columns/frame.js';
import { RFormulaError } from '../errors.js';
import { formulaError } from '../formula/formula-error.js';
import { NameFinder } from '../formula/name-finder.js';
import type { Reference } from '../formula/reference.js';
import type { ResolvedFormula } from '../formula/resolver.js';
import type { Formula } from '../formula/tree.js';
import { callColumn, describeCall } from '../functions/call-column.js';
import { CallCompiler, type CallScope, type CompiledCall } from '../functions/compiler.js';
import type { StatefulTransform } from '../functions/stateful-transform.js';
import type { TextValue, Value } from '../functions/values.js';
import { factorsOf, type KnownColumns, unseenColumn } from './known-columns.js';
import type { FitRules, LearnedByCall } from './spec.js';

/**
 * The variables (columns and calls) of a formula, resolved and compiled for one pass of a fit. It reflects the columns
 * seen so far and what earlier passes learned, so a new one is made when either changes.
 */
export class Variables {
  readonly resolved: ResolvedFormula;
  /** Matches the formula's names to the known columns. */
  readonly finder: NameFinder;
  /** The factors of the terms, followed by the offsets. */
  readonly factors: readonly Reference[];
  /** The variables that are in no term, but whose missing values still count in dialect `r`. */
  readonly guards: readonly Reference[];
  /** The transforms that can learn in this pass, by the text of their calls. */
  readonly transforms: ReadonlyMap<string, StatefulTransform>;
  /** Whether the label is encoded as the index of its class. */
  readonly indexesLabel: boolean;
  /**
   * Whether this pass completes the fit. Levels are counted only then, when all that they depend on can be computed.
   */
  readonly isLastPass: boolean;
  /** The compiled calls, by their canonical text. A bare date, or a dictionary that is a factor, is here by its name. */
  readonly calls = new Map<string, CompiledCall>();
  /** The factor that each dictionary column declares in dialect `r`, whether or not it is taken as one. */
  readonly dictionaries: ReadonlyMap<string, TextValue>;

  /**
   * @param tolerant Treats a name that is not known yet as a column of missing values.
   * @param entries The entries of each dictionary column, once a pass has read them.
   */
  constructor(
    readonly formula: Formula,
    readonly rules: FitRules,
    readonly known: KnownColumns,
    learned: LearnedByCall,
    tolerant = false,
    entries?: CallScope['entries'],
  ) {
    const { dialect, dictionaryAsFactor = false } = rules;
    if (dictionaryAsFactor && dialect !== 'r')
      throw new RFormulaError(
        'INVALID_PARAM',
        `${optionName('dictionaryAsFactor')} belongs to R's dialect. Set ${optionName('dialect')} to "r" to use it.`,
      );
    const { text } = formula;
    const finder = new NameFinder(known);
    this.finder = finder;
    const compiler = new CallCompiler({
      text,
      dialect,
      dictionaryAsFactor,
      entries,
      countsResponse: rules.allowsCounts ? formula.response : undefined,
      learned: new Map(learned),
      describe: ({ name, span }, isRequired) => {
        const column = isRequired && !tolerant ? finder.require(name, { text, span }) : finder.find(name);
        return column === undefined ? (isRequired ? unseenColumn(name) : undefined) : known.get(column);
      },
    });
    this.resolved = known.resolve(formula, rules.dialect, tolerant);
    const { response, offsets, unused } = this.resolved;
    this.factors = [...factorsOf(this.resolved), ...offsets];
    this.guards = unused.filter(({ call, column }) => call || !['other', 'date'].includes(known.typeOf(column)));
    for (const reference of this.all()) {
      const { call, column, name, span } = reference;
      if (call || known.typeOf(column) === 'date')
        this.calls.set(column, compiler.compile(call ?? { kind: 'name', name, span }));
      else if (dialect === 'r' && known.get(column)?.dictionary && !this.guards.includes(reference)) {
        const compiled = compiler.compile({ kind: 'name', name, span });
        if (dictionaryAsFactor) this.calls.set(column, compiled);
      }
    }
    this.dictionaries = compiler.dictionaries;
    if (response && this.valueOf(response)?.type === 'basis') {
      const message = 'The response must be one column, but this call gives several.';
      throw formulaError('COLUMN_TYPE', message, { text, span: response.span });
    }
    const refusal = response && !rules.forceIndexLabel && known.get(response.column)?.responseRefusal;
    if (refusal) throw new RFormulaError('COLUMN_TYPE', refusal, { column: response.column });
    this.transforms = compiler.transforms;
    this.indexesLabel = response !== undefined && (rules.forceIndexLabel || this.typeOf(response) === 'string');
    this.isLastPass = !compiler.hasDeferredTransforms && this.canCount();
  }

  /** Lists the factors, the response, and the variables that are in no term. */
  all(): Reference[] {
    const { response } = this.resolved;
    return [...this.factors, ...(response ? [response] : []), ...this.guards];
  }

  /** Returns the compiled value of a call or a declared factor, or undefined for a plain column. */
  valueOf({ column }: Reference): Value | undefined {
    return this.calls.get(column)?.value;
  }

  /** Describes a column, or the result of a call. */
  infoOf(reference: Reference): ColumnInfo {
    const value = this.valueOf(reference);
    const { column } = reference;
    return value ? describeCall(column, value) : (this.known.get(column) ?? unseenColumn(column));
  }

  typeOf(reference: Reference): ColumnType {
    return this.infoOf(reference).type;
  }

  /** Whether a call lists its own levels, so that they need not be counted. */
  declaresLevels(reference: Reference): boolean {
    const value = this.valueOf(reference);
    return value?.type === 'string' && value.levels !== undefined;
  }

  /**
   * Whether this is a factor in R's sense. R finds a factor's levels before it drops rows, and those of plain text
   * after. A dictionary counts as plain text here, since its entries that no remaining row has are dropped.
   */
  isRFactor(reference: Reference): boolean {
    const value = this.valueOf(reference);
    return this.rules.dialect === 'r' && value?.type === 'string' && value.isFactor === true && !value.isDeclared;
  }

  /** Whether the last pass is under way, and a row whose label is missing would be neither dropped nor refused. */
  get mayKeepMissingLabel(): boolean {
    const { dialect, handleInvalid } = this.rules;
    const keeps = this.indexesLabel ? handleInvalid === 'keep' : dialect !== 'r' || handleInvalid !== 'skip';
    const isReadable = this.calls.get(this.resolved.response?.column as string)?.isReadable ?? true;
    return keeps && isReadable && this.isLastPass;
  }

  /** Lists the data columns that a variable reads. */
  columnsOf({ call, column }: Reference): string[] {
    return call ? (this.calls.get(column) as CompiledCall).inputs.map((input) => input.column) : [column];
  }

  /** Returns a variable's column over a frame. `openColumn` returns each data column that it reads. */
  open({ column }: Reference, frame: Frame, openColumn: (name: string) => Column): Column {
    const call = this.calls.get(column);
    return call ? callColumn(column, call, frame, (input) => openColumn(input.column)) : openColumn(column);
  }

  /** Whether everything that the counts of levels and classes depend on can be computed in this pass. */
  private canCount(): boolean {
    const { response } = this.resolved;
    const counted = [
      ...this.factors.filter((factor) => this.typeOf(factor) === 'string'),
      ...(response && this.indexesLabel ? [response] : []),
    ].filter((reference) => !this.declaresLevels(reference));
    // Under `skip`, a missing value in any variable can drop a row from the counts.
    const read = this.rules.handleInvalid === 'skip' && counted.length > 0 ? this.all() : counted;
    const learnsClasses = response?.call && counted.includes(response) && this.transforms.has(response.column);
    return !learnsClasses && read.every(({ call, column }) => !call || this.calls.get(column)?.isReadable);
  }
}
