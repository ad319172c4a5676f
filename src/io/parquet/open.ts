// Opens a Parquet file. Its chunks come from the library; threads read its parts with `ParquetPartReader`.
import { type Schema, tableFromIPC } from 'apache-arrow';
import { type Bytes, joinBytes, type LocalFile, startsWith, storedOf, unreadable } from '../bytes.js';
import { batchOf, type Chunk, declaredColumns, type OpenFile, type Reading } from '../format.js';
import { cutGroup, type Part } from '../parts/part.js';
import { decodeRows, MAX_CALLS_PER_GROUP, withParquet } from './decode.js';
import { fileEnd, MAGIC, MAGIC_BYTES } from './footer.js';
import { FILE } from './ids.js';
import { RowGroups } from './row-groups.js';

/** A row group that is larger than this once decoded takes several calls of the library. */
const CALL_BYTES = 2 ** 25;
const BATCH_ROWS = 2 ** 16;

export function isParquet(head: Uint8Array): boolean {
  return startsWith(head, MAGIC);
}

export async function openParquet(bytes: Bytes, { host }: Reading): Promise<OpenFile> {
  const { name: file } = bytes;
  const fail = (cause: unknown): never => {
    throw unreadable(file, 'Parquet', cause);
  };
  const stored = await storedOf(bytes);
  const groups = await RowGroups.read(stored).catch(fail);
  const declared = await withParquet(host, file, (parquet) => {
    const alone = joinBytes([MAGIC_BYTES, fileEnd(groups.footer.with({ [FILE.rowGroups]: [], [FILE.rows]: 0 }))]);
    return tableFromIPC(parquet.readSchema(alone).intoIPCStream()).schema;
  });

  async function* chunks(schema: Schema): AsyncGenerator<Chunk> {
    let firstRow = 0;
    const chunkOf = (length: number, children: Chunk['batch']['data']['children']): Chunk => {
      firstRow += length;
      return { batch: batchOf(schema, length, children), place: { file, firstRow: firstRow - length } };
    };
    try {
      for (const [group, rows] of groups.rows.entries()) {
        const decodedBytes = groups.decodedBytes(group, schema.names as string[]);
        if (schema.fields.length === 0) yield chunkOf(rows, []);
        if (schema.fields.length === 0 || rows === 0) continue;
        const cut = await groups.cutOut(group, schema);
        const step = Math.ceil(rows / Math.min(MAX_CALLS_PER_GROUP, Math.ceil(Math.max(decodedBytes / CALL_BYTES, 1))));
        for (let offset = 0; offset < rows; offset += step) {
          const range = { offset, limit: Math.min(step, rows - offset), batchSize: BATCH_ROWS };
          for (const { length, children } of await decodeRows(host, file, cut, range)) yield chunkOf(length, children);
        }
      }
    } catch (cause) {
      fail(cause);
    }
  }

  async function* parts(source: LocalFile, schema: Schema): AsyncGenerator<Part> {
    let firstRow = 0;
    try {
      for (const [group, rows] of groups.rows.entries()) {
        for (const range of cutGroup(rows, groups.decodedBytes(group, schema.names as string[])))
          yield { kind: 'parquet', file, source, group, firstRow: firstRow + range.offset, ...range };
        firstRow += rows;
      }
    } catch (cause) {
      fail(cause);
    }
  }

  const { local } = stored;
  return {
    name: file,
    columns: declaredColumns(declared),
    rows: groups.footer.number(FILE.rows),
    metadata: declared.metadata,
    chunks,
    parts: local && ((schema) => parts(local, schema)),
  };
}
