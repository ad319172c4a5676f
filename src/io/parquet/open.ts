// The reader for Parquet files. `chunks` decodes with parquet-wasm, and threads read `parts` with `ParquetPartReader`.
import { DataType, type Field, Schema } from 'apache-arrow';
import { describeField, ORDER_LOST_KEY } from '../../columns/arrow-types.js';
import { quote } from '../../errors.js';
import { type ByteSource, damagedFileError, type LocalFile, startsWith, toRandomAccess } from '../bytes.js';
import { batchOf, declaredColumns, type LocatedBatch, type OpenFile, type ReadContext } from '../format.js';
import { withOmittedColumns } from '../omitted-columns.js';
import { type Part, splitGroup } from '../parts/part.js';
import { arrowSchemaOf } from './arrow-schema.js';
import { decodeRows, MAX_CALLS_PER_GROUP, withParquet } from './decode.js';
import { MAGIC } from './footer.js';
import { FILE } from './ids.js';
import { RowGroups } from './row-groups.js';

/** A row group that is larger than this once decoded is split over several library calls. */
const TARGET_CALL_BYTES = 2 ** 25;
const BATCH_ROWS = 2 ** 16;

/** Whether the first bytes of a file are those of a Parquet file. */
export function isParquet(head: Uint8Array): boolean {
  return startsWith(head, MAGIC);
}

/**
 * Corrects a field for what Parquet keeps of a dictionary. Writers store the entries in their declared order only for
 * strings, and only in dictionary pages. Any others come in the order of the rows.
 */
function asStored(field: Field, groups: RowGroups, { wants, note }: ReadContext): Field {
  const { name, type, metadata } = field;
  if (!DataType.isDictionary(type)) return field;
  const isText = describeField(field).type === 'string';
  if (isText && groups.hasDictionaryPages(name)) return field;
  if (isText && type.isOrdered && wants(name))
    note(
      `Column ${quote(name)} was saved without its dictionary, so the order of its levels is lost. To give it, write ordered(x, levels = c(...)).`,
    );
  return field.clone({ metadata: new Map([...metadata, [ORDER_LOST_KEY, 'true']]) });
}

/** Opens a Parquet file, and reads its footer and schema. */
export async function openParquet(bytes: ByteSource, context: ReadContext): Promise<OpenFile> {
  const { host } = context;
  const { name: file } = bytes;
  const fail = (cause: unknown): never => {
    throw damagedFileError(file, 'Parquet', cause);
  };
  const stored = await toRandomAccess(bytes);
  const groups = await RowGroups.read(stored).catch(fail);
  const { declared, omitted } = await withParquet(host, file, (parquet) => {
    const { schema, omitted } = arrowSchemaOf(groups, parquet);
    const fields = schema.fields.map((field) => asStored(field, groups, context));
    return { declared: new Schema(fields, schema.metadata), omitted };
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
        const groupFile = await groups.extractGroup(group, schema, host);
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
    columns: withOmittedColumns(declaredColumns(declared), omitted, file),
    rows: groups.footer.number(FILE.rows),
    metadata: declared.metadata,
    chunks,
    parts: local && ((schema) => parts(local, schema)),
  };
}
