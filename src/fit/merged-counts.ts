import type { LevelOrder, Tally } from '../columns/tally.js';
import { formatCount, quote, RFormulaError } from '../errors.js';
import type { Reference } from '../formula/reference.js';
import type { PackedText } from '../kernel/level-table.js';
import { inCountingOrder, KnownColumns } from './known-columns.js';
import { type LevelCounts, LevelTotals } from './level-totals.js';
import type { Counts } from './stats-collector.js';
import type { Variables } from './variables.js';

/** Merges the counts of batches, workers or partitions, as if one collector had seen all the columns from the start. */
export class MergedCounts {
  /** The vector length of each vector column. */
  readonly sizes = new Map<string, number>();
  private readonly levelParts = new Map<string, LevelCounts[]>();
  private readonly classParts: LevelCounts[] = [];

  constructor(
    private readonly variables: Variables,
    counts: readonly Counts[],
  ) {
    for (const part of counts) this.collect(part);
  }

  /** Returns the levels of a string factor in the given order. */
  levelsOf({ name, column }: Reference, order: LevelOrder): string[] | PackedText {
    return totalsOf(this.levelParts.get(name) ?? [], column).ordered(order);
  }

  /** Returns the total counts of the label's classes. */
  classes(): Tally {
    return totalsOf(this.classParts, this.variables.resolved.response?.column ?? '').tally();
  }

  /**
   * Adds one collector's counts. A column that it never saw was null in all its rows. Under `skip` that drops those
   * rows, so the counts that should have left them out are discarded.
   */
  private collect({ columns, levels, classes, sizes }: Counts): void {
    const { variables } = this;
    const seen = new KnownColumns(columns);
    const tallies = new Map(levels);
    const isString = (reference: Reference): boolean => variables.typeOf(reference) === 'string';
    const dropsAll = (reference: Reference): boolean =>
      variables.rules.handleInvalid === 'skip' &&
      (reference.call ? isString(reference) && !tallies.has(reference.name) : seen.typeOf(reference.column) === 'null');
    for (const column of variables.all().flatMap((reference) => variables.columnsOf(reference))) {
      const info = seen.get(column);
      if (info) variables.known.checkSameType(info);
    }
    const isR = variables.rules.dialect === 'r';
    const keepsNoRow = variables.factors.some(dropsAll);
    for (const factor of inCountingOrder(variables.factors.filter(isString))) {
      if (!isR && dropsAll(factor)) break;
      const tally = isR && keepsNoRow && !variables.isRFactor(factor) ? undefined : tallies.get(factor.name);
      if (tally) this.levelParts.set(factor.name, [...(this.levelParts.get(factor.name) ?? []), tally]);
    }
    if (classes && !keepsNoRow) this.classParts.push(classes);
    for (const [column, size] of sizes) {
      const other = this.sizes.get(column) ?? size;
      if (other !== size) {
        const message = `Column ${quote(column)} has vectors of length ${formatCount(other)} and of length ${formatCount(size)}. All must have one length.`;
        throw new RFormulaError('VECTOR_LENGTH', message, { column });
      }
      this.sizes.set(column, size);
    }
  }
}

function totalsOf(parts: readonly LevelCounts[], column: string): LevelTotals {
  const totals = new LevelTotals(column);
  for (const part of parts) totals.add(part);
  return totals;
}
