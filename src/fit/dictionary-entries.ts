// Collects the entries of Arrow dictionaries during fit, since their order declares the levels of a factor.
import { arrowColumn } from '../columns/arrow-frame.js';
import type { Column } from '../columns/column.js';
import { eachWindow } from '../functions/call-column.js';
import type { TextValue } from '../functions/values.js';

/** The entries that one batch added to those of a column. It is plain data, so that workers can send it. */
export interface EntryRun {
  readonly column: string;
  /** Where the batch is in the input. It puts the runs of several workers in order. */
  readonly position: number;
  readonly entries: readonly string[];
}

/** Where only a note depends on a dictionary's order, this many entries are enough to judge it. */
const MAX_SAMPLED_ENTRIES = 1000;

/** Reads each dictionary once, and keeps the entries that are new. */
export class EntryCollector {
  readonly runs: EntryRun[] = [];
  /** For each column, the entries so far and the Arrow data that they were read from. */
  private readonly seen = new Map<string, { texts: Set<string>; sources: WeakSet<object> }>();
  private lastPosition = 0;

  constructor(private readonly dictionaryAsFactor: boolean | undefined) {}

  /** Adds the dictionaries of one batch's column. `factor` gives their entries the texts that it gives the rows. */
  add({ name, info, arrowData }: Column, factor: TextValue, position: number): void {
    if (info.isOrderLost) return;
    // A thread that takes over another's batches goes back in the input, where later entries must count as new.
    if (position < this.lastPosition) this.seen.clear();
    this.lastPosition = position;
    const { texts, sources } = this.seen.get(name) ?? { texts: new Set<string>(), sources: new WeakSet() };
    this.seen.set(name, { texts, sources });
    const limit = this.dictionaryAsFactor || factor.isOrdered ? Infinity : MAX_SAMPLED_ENTRIES;
    const entries: string[] = [];
    for (const data of arrowData.flatMap(({ dictionary }) => dictionary?.data ?? [])) {
      if (sources.has(data)) continue;
      sources.add(data);
      const column = arrowColumn(info, [data], 0);
      eachWindow(
        () => column,
        0,
        Math.min(data.length, limit - texts.size),
        (window) => {
          for (const text of factor.read(window)) {
            if (text === null || texts.has(text)) continue;
            texts.add(text);
            entries.push(text);
          }
        },
      );
    }
    if (entries.length > 0) this.runs.push({ column: name, position, entries });
  }
}

/** Adds runs to the entries of each column, in the order of the input. An entry keeps its first place. */
export function mergeEntries(byColumn: Map<string, Set<string>>, runs: readonly EntryRun[]): void {
  for (const { column, entries } of runs.toSorted((a, b) => a.position - b.position)) {
    const all = byColumn.get(column) ?? new Set();
    byColumn.set(column, all);
    for (const entry of entries) all.add(entry);
  }
}
