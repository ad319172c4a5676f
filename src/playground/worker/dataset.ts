// The rows that the page works on. A small table is held in memory. Of a large one only the first rows are, and work on
// all of them reads the files again.
import { type RecordBatch, Table } from 'apache-arrow';
import { abortChecker } from '../../encode/batches.js';
import { RFormulaError } from '../../errors.js';
import { FileBatches } from '../../io/read.js';
import type { ReadOptions } from '../../io/read-options.js';
import { webHost } from '../../io/web-host.js';
import type { Task } from '../task.js';

type BatchSource = Iterable<RecordBatch> | AsyncIterable<RecordBatch>;

/** A table with more rows or more bytes than these is not held. */
const [MAX_HELD_ROWS, MAX_HELD_BYTES] = [4_000_000, 2 ** 28];
/** The most rows that are held of such a table. */
const FIRST_ROWS = 250_000;
/** Work pauses at least after this many rows, so that it can hear a cancel. */
const SLICE_ROWS = 2 ** 17;
const REPORT_MS = 50;

/** All the rows of a table, of which some or all are in memory. */
export class Dataset {
  /**
   * @param held is the whole table, or its first rows.
   * @param all gives all the rows each time that it is iterated.
   * @param numRows is undefined if the files do not tell.
   */
  private constructor(
    readonly held: Table,
    private readonly all: BatchSource,
    readonly numRows: number | undefined,
  ) {}

  /** A table that is wholly in memory. */
  static of(table: Table): Dataset {
    return new Dataset(table, table.batches, table.numRows);
  }

  /** Opens the files as one table, and reads as much of it as is to be held. */
  static async read(files: readonly File[], options: ReadOptions, { report }: Task): Promise<Dataset> {
    const all = new FileBatches(files, options, webHost, (done) => report({ done, step: 'finding the types' }));
    const { schema, rows: total } = await all.select();
    const maxRows = (total ?? 0) > MAX_HELD_ROWS ? FIRST_ROWS : MAX_HELD_ROWS;
    const batches: RecordBatch[] = [];
    let [done, bytes] = [0, 0];
    for await (const batch of all) {
      if (done >= maxRows || bytes > MAX_HELD_BYTES) {
        let rows = 0;
        const last = batches.findIndex(({ numRows }) => {
          rows += numRows;
          return rows >= Math.min(done, FIRST_ROWS);
        });
        return new Dataset(firstRows(new Table(schema, batches.slice(0, last + 1)), FIRST_ROWS), all, total);
      }
      batches.push(batch);
      done += batch.numRows;
      bytes += batch.data.byteLength;
      report({ done, total });
    }
    if (done === 0) throw new RFormulaError('BAD_FILE', 'The file has no rows.');
    return Dataset.of(new Table(schema, batches));
  }

  /** Whether all the rows are in memory. */
  get isWhole(): boolean {
    return this.held.numRows === this.numRows;
  }

  /**
   * All the rows, for any number of passes. Each pass reports its progress, and throws once the task is cancelled.
   * @param stepOf names a pass in those reports, by its number from 1.
   */
  batches({ signal, report }: Task, stepOf?: (pass: number) => string): AsyncIterable<RecordBatch> {
    const { all, numRows: total } = this;
    const checkAbort = abortChecker(signal);
    let [passes, lastReport] = [0, 0];
    return {
      async *[Symbol.asyncIterator]() {
        const step = stepOf?.(++passes);
        let done = 0;
        report({ done, total, step });
        for await (const batch of all) {
          for (let start = 0; start < batch.numRows; start += SLICE_ROWS) {
            const end = Math.min(batch.numRows, start + SLICE_ROWS);
            yield end - start === batch.numRows ? batch : batch.slice(start, end);
            done += end - start;
            await checkAbort();
            if (performance.now() - lastReport < REPORT_MS) continue;
            lastReport = performance.now();
            report({ done, total, step });
          }
        }
      },
    };
  }
}

/** The table's first `count` rows, or all if it has fewer. Nothing is copied. */
export function firstRows(table: Table, count: number): Table {
  return count < table.numRows ? table.slice(0, count) : table;
}
