// Tracks the columns and types seen during a fit, and resolves the formula against them.

import { setOption } from '../advice.js';
import { type ColumnInfo, type ColumnType, storedType, TYPE_DESCRIPTIONS } from '../columns/column.js';
import type { Frame } from '../columns/frame.js';
import { quote, RFormulaError } from '../errors.js';
import { formulaError } from '../formula/formula-error.js';
import { type NamedColumns, NameFinder } from '../formula/name-finder.js';
import { RResolver } from '../formula/r-terms.js';
import { rName } from '../formula/r-text.js';
import type { Reference } from '../formula/reference.js';
import type { Dialect, ResolvedFormula } from '../formula/resolver.js';
import { SparkResolver } from '../formula/spark-terms.js';
import type { Formula } from '../formula/tree.js';
import { dateAdvice } from '../functions/dates/advice.js';

/** The types of the columns that `.` stands for. */
const ENCODABLE: readonly ColumnType[] = ['number', 'boolean', 'string', 'vector'];

/** Whether `.` stands for a column. */
export const isInDot = ({ type, isRowLabels }: ColumnInfo): boolean => ENCODABLE.includes(type) && !isRowLabels;

/** The columns seen so far. In plain JavaScript data, a column or its type may appear only in a later batch. */
export class KnownColumns implements NamedColumns {
  private readonly infos = new Map<string, ColumnInfo>();

  constructor(infos: Iterable<ColumnInfo> = []) {
    for (const info of infos) this.record(info);
  }

  /** Describes all the columns of a frame. */
  static of(frame: Frame): KnownColumns {
    return new KnownColumns(frame.names().map((name) => frame.describe(name)));
  }

  has(name: string): boolean {
    return this.infos.has(name);
  }

  names(): readonly string[] {
    return [...this.infos.keys()];
  }

  list(): ColumnInfo[] {
    return [...this.infos.values()];
  }

  get(name: string): ColumnInfo | undefined {
    return this.infos.get(name);
  }

  /**
   * Records a column, and returns whether that changed anything. A known type stays, except that numbers widen to
   * doubles.
   */
  record(info: ColumnInfo): boolean {
    const known = this.infos.get(info.name);
    const widens = known?.type === 'number' && info.numberFormat === 'double' && known.numberFormat !== 'double';
    const isChanged = known === undefined || (known.type === 'null' && info.type !== 'null') || widens;
    if (isChanged) this.infos.set(info.name, info);
    return isChanged;
  }

  /** Throws if a batch's column has a different type than it had in earlier batches. */
  checkSameType(info: ColumnInfo, row?: number): void {
    const known = this.infos.get(info.name);
    if (known === undefined || info.type === 'null' || storedType(info) === storedType(known)) return;
    const message = `Column ${quote(info.name)} holds ${info.holds} in one batch, but ${known.holds} in an earlier one. Give a column one type.`;
    throw new RFormulaError('COLUMN_TYPE', message, { column: info.name, row });
  }

  /**
   * Expands the formula over these columns, and checks that their types can be encoded.
   *
   * @param tolerant Accepts names that are not known yet, since a later batch may have them.
   */
  resolve(formula: Formula, dialect: Dialect, tolerant = false): ResolvedFormula {
    const finder = new NameFinder(this);
    const resolved = new (dialect === 'r' ? RResolver : SparkResolver)(formula, {
      find: (name) => finder.find(name),
      require: ({ name, span }) =>
        tolerant ? (finder.find(name) ?? name) : finder.require(name, { text: formula.text, span }),
      encodable: () => this.names().filter((name) => isInDot(this.get(name) as ColumnInfo)),
    }).resolve();
    const throwTypeError = ({ column, span }: Reference, advice: string): never => {
      const { holds, isText } = this.get(column) as ColumnInfo;
      const asLevels = `To use them as levels, ${setOption('types', [column, 'string'])}.`;
      const asDates = holds === TYPE_DESCRIPTIONS.date ? `${dateAdvice(rName(column))} ` : '';
      const message = `Column ${quote(column)} holds ${holds}. ${asDates}${isText ? asLevels : advice}`;
      throw formulaError('COLUMN_TYPE', message, { text: formula.text, span, column });
    };
    for (const factor of factorsOf(resolved)) {
      if (!factor.call && this.typeOf(factor.column) === 'other')
        throwTypeError(
          factor,
          'A formula takes numbers, booleans, strings, dates and vectors; convert it to one of these.',
        );
    }
    const { response } = resolved;
    if (response && !response.call && ['other', 'vector'].includes(this.typeOf(response.column))) {
      throwTypeError(response, 'The response must be a number, a boolean or a string.');
    }
    return resolved;
  }

  /** Returns a column's type, which is `null` if the column or its values have not been seen. */
  typeOf(name: string): ColumnType {
    return this.infos.get(name)?.type ?? 'null';
  }
}

/** Describes a column that no batch has had yet, as one that holds only missing values. */
export function unseenColumn(name: string): ColumnInfo {
  return { name, type: 'null', holds: TYPE_DESCRIPTIONS.null };
}

/** Lists the distinct factors of the terms in order of first use. Two spellings of one column are two factors. */
export function factorsOf({ terms }: ResolvedFormula): Reference[] {
  const factors = new Map<string, Reference>();
  for (const term of terms) for (const factor of term) if (!factors.has(factor.name)) factors.set(factor.name, factor);
  return [...factors.values()];
}

/**
 * Sorts factors by name, the order in which Spark indexes strings. It matters under `skip`, where each is counted only
 * on the rows that the earlier ones kept.
 */
export function inCountingOrder(factors: readonly Reference[]): Reference[] {
  return factors.toSorted((a, b) => (a.name < b.name ? -1 : 1));
}
