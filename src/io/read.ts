import { type RecordBatch, type Schema, Table } from 'apache-arrow';
import { emptyBatch } from '../columns/table-parts.js';
import { checkOptions, oneOf, rule, wholeNumberFrom } from '../encode/options.js';
import { LIMITS, RFormulaError } from '../errors.js';
import { NameFinder } from '../formula/name-finder.js';
import { isArrow, openArrow } from './arrow.js';
import type { Source } from './bytes.js';
import type { OpenFile } from './format.js';
import { isLibsvm, openLibsvm } from './libsvm.js';
import { openSource } from './node-files.js';
import { isParquet, openParquet } from './parquet.js';

/** How to read a file. */
export interface ReadOptions {
  /** The columns to read; all by default. They keep the file's order. */
  columns?: readonly string[];
  /** By default the format is found from the content. */
  format?: 'parquet' | 'arrow' | 'libsvm';
  /** The width of a libsvm file's vectors. By default it is the largest index, which takes a pass to find. */
  numFeatures?: number;
}

const FORMATS = {
  parquet: { matches: isParquet, open: openParquet },
  arrow: { matches: isArrow, open: openArrow },
  libsvm: { matches: isLibsvm, open: openLibsvm },
};

const READ_RULES = {
  columns: rule(
    'an array of names',
    (value) => Array.isArray(value) && value.every((name) => typeof name === 'string'),
  ),
  format: oneOf(...Object.keys(FORMATS)),
  numFeatures: rule(
    'a whole number from 1 to 2^31 - 1',
    (value) => wholeNumberFrom(1).accepts(value) && Number(value) <= LIMITS.features,
  ),
};

const streamsRead = new WeakSet<object>();

/** Reads a whole Parquet, Arrow or libsvm file into memory. */
export async function readTable(source: Source, options?: ReadOptions): Promise<Table> {
  const batches = [];
  for await (const batch of readBatches(source, options)) batches.push(batch);
  return new Table(batches[0].schema, batches);
}

/**
 * Reads a Parquet, Arrow or libsvm file a batch at a time. A file without rows gives one empty batch, for its schema.
 * The result can be iterated again, unless the source is a stream.
 */
export function readBatches(source: Source, options?: ReadOptions): AsyncIterable<RecordBatch> {
  checkOptions(options, READ_RULES);
  return {
    async *[Symbol.asyncIterator]() {
      const file = await openFile(source, options);
      try {
        const columns = selectColumns(file.schema, options?.columns);
        let empty = true;
        for await (const batch of file.batches(columns)) {
          empty = false;
          yield batch;
        }
        if (empty) yield emptyBatch(file.schema.select(columns));
      } finally {
        await file.close();
      }
    },
  };
}

export async function readSchema(source: Source, options?: ReadOptions): Promise<Schema> {
  const file = await openFile(source, options);
  await file.close();
  return file.schema;
}

async function openFile(source: Source, options: ReadOptions | undefined): Promise<OpenFile> {
  if (typeof source === 'object' && source !== null && Symbol.asyncIterator in source) {
    if (streamsRead.has(source)) {
      throw new RFormulaError(
        'INVALID_PARAM',
        'A stream can be read only once. Pass a path or a Blob, or read it with readTable.',
      );
    }
    streamsRead.add(source);
  }
  const bytes = await openSource(source);
  if (bytes.head.length === 0) throw new RFormulaError('BAD_FILE', `Cannot read ${bytes.name}: it is empty.`);
  const format = options?.format
    ? FORMATS[options.format]
    : Object.values(FORMATS).find(({ matches }) => matches(bytes.head));
  if (!format) throw new RFormulaError('BAD_FILE', `Cannot read ${bytes.name}: it is not Parquet, Arrow or libsvm.`);
  return format.open(bytes, options ?? {});
}

function selectColumns(schema: Schema, wanted: readonly string[] | undefined): string[] {
  const names = schema.fields.map(({ name }) => name);
  if (wanted === undefined) return names;
  const present = new Set(names);
  const finder = new NameFinder({ has: (name) => present.has(name), names: () => names });
  const found = new Set(wanted.map((name) => finder.require(name)));
  return names.filter((name) => found.has(name));
}
