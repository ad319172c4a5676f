// The implementation of `readBatches` and `readTable` that Node and browsers share.

import { type RecordBatch, Table } from 'apache-arrow';
import { NODE_TABLES } from '../columns/node-tables.js';
import { emptyBatch } from '../columns/table-parts.js';
import { foldName } from '../formula/name-finder.js';
import type { ReadContext } from './format.js';
import type { Host } from './host.js';
import { checkReadOptions, type ReadOptions, type Source } from './read-options.js';
import { cancelAll, filesOfAll, listOfSources } from './sources.js';
import { FileTable, type Selection } from './table.js';

/**
 * The batches of one or more files. Unless one is a stream, types are inferred only once, however often it is iterated.
 */
export class FileBatches implements AsyncIterable<RecordBatch> {
  readonly #sources: readonly Source[];
  readonly #options: ReadOptions;
  readonly #host: Host;
  #selection: Selection | undefined;
  readonly #note: ReadContext['note'];
  readonly #onScanProgress: ReadContext['onScanProgress'];

  /** @param onScanProgress follows the first pass over a text file, which finds its types. */
  constructor(
    source: Source | readonly Source[],
    options: ReadOptions | undefined,
    host: Host,
    onScanProgress?: ReadContext['onScanProgress'],
  ) {
    checkReadOptions(options);
    this.#sources = listOfSources(source);
    this.#note = onceEach(options?.onNote);
    this.#options = { ...options };
    this.#host = host;
    this.#onScanProgress = onScanProgress;
  }

  /** Opens the files and determines the schema of the requested columns. */
  async select(): Promise<Selection> {
    if (this.#selection) return this.#selection;
    NODE_TABLES.acceptInCommonJS?.();
    const { columns, onNote, ...options } = this.#options;
    const files = await filesOfAll(this.#sources, this.#host);
    try {
      const table = await FileTable.open(files, {
        ...options,
        host: this.#host,
        wants: wantsAnyOf(columns),
        note: this.#note,
        onScanProgress: this.#onScanProgress,
      });
      const chosen = columns ? table.only(columns) : table;
      const selection = await chosen.select(columns ? chosen.names : table.defaultNames());
      // A pipe or a download cannot be read twice, so it is opened again next time.
      if (files.every(({ bytes }) => bytes.repeatable)) this.#selection = selection;
      return selection;
    } catch (error) {
      await cancelAll(files);
      throw error;
    }
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<RecordBatch> {
    const { schema, chunks } = await this.select();
    let isEmpty = true;
    for await (const { batch } of chunks()) {
      isEmpty = false;
      yield batch;
    }
    if (isEmpty) yield emptyBatch(schema);
  }
}

/** Wraps `onNote` so that it is called only once for each distinct note. */
export function onceEach(onNote: ReadOptions['onNote']): ReadContext['note'] {
  const seen = new Set<string>();
  return (text) => {
    if (!seen.has(text)) onNote?.(text);
    seen.add(text);
  };
}

/**
 * Returns a test of whether a column is among `names`. It ignores case, since columns are looked up that way. Without
 * `names`, every column passes.
 */
export function wantsAnyOf(names: readonly string[] | undefined): ReadContext['wants'] {
  const wanted = new Set(names?.map((name) => foldName(name)));
  return (column) => !names || wanted.has(foldName(column));
}

/** Collects batches into a table. There must be at least one. */
export async function tableOf(batches: AsyncIterable<RecordBatch>): Promise<Table> {
  const all = [];
  for await (const batch of batches) all.push(batch);
  return new Table(all[0].schema, all);
}
