// The reader for Parquet files. `chunks` decodes with parquet-wasm, and threads read `parts` with `ParquetPartReader`.
import { DataType, type Field, Schema, Type, tableFromIPC } from 'apache-arrow';
import { describeField, ORDER_LOST_KEY } from '../../columns/arrow-types.js';
import { type ByteSource, damagedFileError, joinBytes, type LocalFile, startsWith, toRandomAccess } from '../bytes.js';
import { batchOf, declaredColumns, type LocatedBatch, type OpenFile, type ReadContext } from '../format.js';
import { type Part, splitGroup } from '../parts/part.js';
import { decodeRows, MAX_CALLS_PER_GROUP, withParquet } from './decode.js';
import { MAGIC, MAGIC_BYTES, serializeFooter } from './footer.js';
import { FILE } from './ids.js';
import { RowGroups } from './row-groups.js';
import { withWrittenZones } from './time-zones.js';

/** A row group that is larger than this once decoded is split over several library calls. */
const TARGET_CALL_BYTES = 2 ** 25;
const BATCH_ROWS = 2 ** 16;

/** Whether the first bytes of a file are those of a Parquet file. */
export function isParquet(head: Uint8Array): boolean {
  return startsWith(head, MAGIC);
}

/**
 * Corrects a field for what Parquet keeps of a dictionary. Writers store the entries in their declared order only for
 * strings. Those of other types come in the order of the rows, and booleans have no dictionary at all.
 */
function asStored(field: Field): Field {
  const { type, metadata } = field;
  if (!DataType.isDictionary(type) || describeField(field).type === 'string') return field;
  if (type.dictionary.typeId === Type.Bool) return field.clone({ type: type.dictionary });
  return field.clone({ metadata: new Map([...metadata, [ORDER_LOST_KEY, 'true']]) });
}

/** Opens a Parquet file, and reads its footer and schema. */
export async function openParquet(bytes: ByteSource, { host }: ReadContext): Promise<OpenFile> {
  const { name: file } = bytes;
  const fail = (cause: unknown): never => {
    throw damagedFileError(file, 'Parquet', cause);
  };
  const stored = await toRandomAccess(bytes);
  const groups = await RowGroups.read(stored).catch(fail);
  const declared = await withParquet(host, file, (parquet) => {
    // The library derives the Arrow schema from a file that has this footer and no rows.
    const emptyFile = joinBytes([
      MAGIC_BYTES,
      serializeFooter(groups.footer.with({ [FILE.rowGroups]: [], [FILE.rows]: 0 })),
    ]);
    const { fields, metadata } = tableFromIPC(parquet.readSchema(emptyFile).intoIPCStream()).schema;
    return withWrittenZones(new Schema(fields.map(asStored), metadata), groups.footer);
  });

  async function* chunks(schema: Schema): AsyncGenerator<LocatedBatch> {
    let firstRow = 0;
    const chunkOf = (length: number, children: LocatedBatch['batch']['data']['children']): LocatedBatch => {
      firstRow += length;
      return { batch: batchOf(schema, length, children), place: { file, firstRow: firstRow - length } };
    };
    try {
      for (const [group, rows] of groups.rows.entries()) {
        const decodedBytes = groups.decodedBytes(group, schema.names as string[]);
        if (schema.fields.length === 0) yield chunkOf(rows, []);
        if (schema.fields.length === 0 || rows === 0) continue;
        const groupFile = await groups.extractGroup(group, schema);
        const step = Math.ceil(
          rows / Math.min(MAX_CALLS_PER_GROUP, Math.ceil(Math.max(decodedBytes / TARGET_CALL_BYTES, 1))),
        );
        for (let offset = 0; offset < rows; offset += step) {
          const range = { offset, limit: Math.min(step, rows - offset), batchSize: BATCH_ROWS };
          for (const { length, children } of await decodeRows(host, file, groupFile, range))
            yield chunkOf(length, children);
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
        for (const range of splitGroup(rows, groups.decodedBytes(group, schema.names as string[])))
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
