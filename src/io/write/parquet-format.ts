// Writes Parquet. Each encoded batch is a row group: its entry for the footer, and then its column chunks. We write
// doubles and vectors ourselves, and the parquet-wasm library writes any other column.
import { type Field, IntervalUnit, type RecordBatch, Schema, Type } from 'apache-arrow';
import { emptyBatch } from '../../columns/table-parts.js';
import { quote, RFormulaError } from '../../errors.js';
import { batchToStream, schemaToStream } from '../arrow/streams.js';
import { randomAccessOfArray, totalLength } from '../bytes.js';
import { batchOf, selectColumns } from '../format.js';
import type { Host } from '../host.js';
import { withAnnotation } from '../parquet/annotations.js';
import { extentOf, MAGIC_BYTES, movedChunk, serializeFooter, shiftedGroup } from '../parquet/footer.js';
import { CHUNK, COLUMN, ELEMENT, FILE, GROUP, PAIR, SPARK_SCHEMA_KEY } from '../parquet/ids.js';
import { arrowSchemaPair, RowGroups } from '../parquet/row-groups.js';
import { readStruct, ThriftStruct, writeStruct } from '../parquet/thrift.js';
import type { WrittenChunk } from '../parquet/write-chunk.js';
import { schemaElements, writeColumn } from '../parquet/write-columns.js';
import type { EncodedBatch, OutputFormat, OutputShape } from './output.js';
import { inParquetUnits, parquetType } from './parquet-times.js';
import { batchMaker, schemaOf } from './record-batches.js';
import { sparkSchemaOf } from './spark-schema.js';

const BATCH_BYTES = 2 ** 24;

/** Writes one batch as a complete Parquet file in memory, using the library. */
export async function batchToParquet(
  batch: RecordBatch,
  host: Host,
  metadata = new Map<string, string>(),
): Promise<Uint8Array> {
  const parquet = await host.parquet();
  const properties = new parquet.WriterPropertiesBuilder()
    .setCompression(parquet.Compression.SNAPPY)
    .setDictionaryEnabled(false)
    .setStatisticsEnabled(parquet.EnabledStatistics.None)
    .setKeyValueMetadata(metadata)
    .build();
  return parquet.writeParquet(parquet.Table.fromIPCStream(batchToStream(batch)), properties);
}

/**
 * Writes the selected columns as a file, using the library. With no columns it returns undefined, and so avoids loading
 * the library, which is slow.
 */
async function writeWithLibrary(
  batch: RecordBatch,
  isWanted: (column: number) => boolean,
  host: Host,
): Promise<{ file: Uint8Array; groups: RowGroups } | undefined> {
  const fields = batch.schema.fields.filter((_, column) => isWanted(column));
  if (fields.length === 0) return undefined;
  const file = await batchToParquet(selectColumns(batch, new Schema(fields)), host);
  return { file, groups: await RowGroups.read(randomAccessOfArray(file)) };
}

/** Returns the schema in which an output is stored. */
function storedSchema(shape: OutputShape, withMetadata: boolean): Schema {
  const schema = schemaOf(shape, withMetadata);
  if (shape.keepsUnits) return schema;
  return new Schema(
    schema.fields.map((field) => field.clone({ type: parquetType(field.type) })),
    schema.metadata,
  );
}

/** Encodes a batch as a row group. `isOurs` flags the columns whose type our own writer handles. */
async function encodeRowGroup(batch: RecordBatch, isOurs: readonly boolean[], host: Host): Promise<EncodedBatch> {
  const { fields } = batch.schema;
  const ours = fields.map((field, at) => (isOurs[at] ? writeColumn(field, batch.data.children[at]) : undefined));
  const others = await writeWithLibrary(batch, (column) => !ours[column], host);
  const written = fields.flatMap(({ name }, at): WrittenChunk[] => {
    if (ours[at] || !others) return ours[at] ?? [];
    return others.groups.chunks(0, [name]).map((chunk) => {
      const { start, length } = extentOf(chunk);
      return { chunk: movedChunk(chunk, 0), bytes: [others.file.subarray(start, start + length)] };
    });
  });
  const bytes = written.flatMap((chunk) => chunk.bytes);
  const plainBytes = written.reduce(
    (sum, { chunk }) => sum + chunk.struct(CHUNK.metadata).number(COLUMN.plainBytes),
    0,
  );
  const group = new ThriftStruct().with({
    [GROUP.columns]: written.map(({ chunk }) => chunk),
    [GROUP.plainBytes]: plainBytes,
    [GROUP.rows]: batch.numRows,
    [GROUP.bytes]: totalLength(bytes),
  });
  return [writeStruct(group), ...bytes];
}

/** Builds the footer, apart from its row count and row groups. `bare` is the schema without metadata. */
async function footerTemplate(bare: Schema, withMetadata: Schema, host: Host): Promise<ThriftStruct> {
  const ours = bare.fields.map(schemaElements);
  const others = await writeWithLibrary(emptyBatch(bare), (column) => !ours[column], host);
  const elements = withMetadata.fields.flatMap((field, at) => {
    const [first, ...nested] = ours[at] ?? others?.groups.trees.get(field.name)?.elements ?? [];
    return [withAnnotation(first, field), ...nested];
  });
  const metadata = [arrowSchemaPair(schemaToStream(withMetadata, true))];
  const forSpark = sparkSchemaOf(withMetadata);
  if (forSpark) metadata.push(new ThriftStruct().with({ [PAIR.key]: SPARK_SCHEMA_KEY, [PAIR.value]: forSpark }));
  const root = new ThriftStruct()
    .with({ [ELEMENT.name]: 'schema' })
    .withInt32({ [ELEMENT.children]: bare.fields.length });
  return new ThriftStruct().withInt32({ [FILE.version]: 1 }).with({
    [FILE.schema]: [root, ...elements],
    [FILE.metadata]: metadata,
    [FILE.writer]: 'rformula',
  });
}

/**
 * Whether Parquet cannot hold a field. It has no unions, no intervals in nanoseconds, and no structs without fields.
 */
const isUnsupportedInParquet = ({ typeId, type }: Field): boolean =>
  typeId === Type.Union ||
  (typeId === Type.Interval && type.unit > IntervalUnit.DAY_TIME) ||
  (typeId === Type.Struct && type.children.length === 0) ||
  (type.children ?? []).some(isUnsupportedInParquet);

function checkParquetTypes(fields: readonly Field[]): void {
  const field = fields.find(isUnsupportedInParquet);
  if (!field) return;
  const message = `Column ${quote(field.name)} has the type ${field.type}, which Parquet cannot hold. Write an Arrow file, or leave the column out.`;
  throw new RFormulaError('COLUMN_TYPE', message, { column: field.name });
}

export const parquetFormat: OutputFormat = {
  isBinary: true,
  makesNewBytes: true,
  batchBytes: BATCH_BYTES,
  batchEncoder(shape, host) {
    const batchFor = batchMaker(shape);
    const schema = storedSchema(shape, false);
    const { fields } = schema;
    checkParquetTypes(fields);
    const isOurs = fields.map((field) => schemaElements(field) !== undefined);
    return (rows) => {
      const { children } = batchFor(rows).data;
      const stored = shape.keepsUnits ? children : children.map((data, at) => inParquetUnits(data, fields[at].name));
      return encodeRowGroup(batchOf(schema, rows.length, stored), isOurs, host);
    };
  },
  async write(batches, sink, shape, host) {
    // The footer's entries are kept as bytes, since as objects they would take many times the memory.
    const groups: Uint8Array[] = [];
    let [position, rows] = [MAGIC_BYTES.length, 0];
    let template: ThriftStruct | undefined;
    const makeTemplate = (): Promise<ThriftStruct> =>
      footerTemplate(storedSchema(shape, false), storedSchema(shape, true), host);
    await sink.write(MAGIC_BYTES);
    for await (const [entry, ...chunks] of batches) {
      const group = readStruct(entry.slice()).struct;
      groups.push(writeStruct(shiftedGroup(group, position)));
      rows += group.number(GROUP.rows);
      position += totalLength(chunks);
      await sink.write(...chunks);
      // A wide model's metadata is slow to build. Doing it now, and not at the end, overlaps with other threads' work.
      template ??= await makeTemplate();
    }
    template ??= await makeTemplate();
    await sink.write(serializeFooter(template.with({ [FILE.rows]: rows, [FILE.rowGroups]: groups })));
  },
};
