// Parquet. Each piece is a row group: its entry for the footer, and then its chunks. We write doubles and vectors
// ourselves, and the library writes any other column.
import { type RecordBatch, Schema } from 'apache-arrow';
import { emptyBatch } from '../../columns/table-parts.js';
import { schemaStream, streamOf } from '../arrow/streams.js';
import { storedArray, totalLength } from '../bytes.js';
import { arranged } from '../format.js';
import type { Host } from '../host.js';
import { extentOf, fileEnd, MAGIC_BYTES, movedChunk, shiftedGroup } from '../parquet/footer.js';
import { CHUNK, COLUMN, ELEMENT, FILE, GROUP } from '../parquet/ids.js';
import { arrowSchemaPair, RowGroups } from '../parquet/row-groups.js';
import { readStruct, Struct, writeStruct } from '../parquet/thrift.js';
import type { WrittenChunk } from '../parquet/write-chunk.js';
import { schemaElements, writeColumn } from '../parquet/write-columns.js';
import type { OutputFormat, Piece } from './output.js';
import { batchMaker, schemaOf } from './record-batches.js';

const PIECE_BYTES = 2 ** 24;

/** A whole small file, written by the library. */
export async function parquetOf(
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
  return parquet.writeParquet(parquet.Table.fromIPCStream(streamOf(batch)), properties);
}

/** Has the library write some of a batch's columns. Undefined if there are none, as it takes a while to load. */
async function byLibrary(
  batch: RecordBatch,
  isWanted: (column: number) => boolean,
  host: Host,
): Promise<{ file: Uint8Array; groups: RowGroups } | undefined> {
  const fields = batch.schema.fields.filter((_, column) => isWanted(column));
  if (fields.length === 0) return undefined;
  const file = await parquetOf(arranged(batch, new Schema(fields)), host);
  return { file, groups: await RowGroups.read(storedArray(file)) };
}

async function rowGroupOf(batch: RecordBatch, isOurs: readonly boolean[], host: Host): Promise<Piece> {
  const { fields } = batch.schema;
  const own = fields.map((field, at) => (isOurs[at] ? writeColumn(field, batch.data.children[at]) : undefined));
  const others = await byLibrary(batch, (column) => !own[column], host);
  const written = fields.flatMap(({ name }, at): WrittenChunk[] => {
    if (own[at] || !others) return own[at] ?? [];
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
  const group = new Struct().with({
    [GROUP.columns]: written.map(({ chunk }) => chunk),
    [GROUP.plainBytes]: plainBytes,
    [GROUP.rows]: batch.numRows,
    [GROUP.bytes]: totalLength(bytes),
  });
  return [writeStruct(group), ...bytes];
}

/** The footer of a file with no rows. */
async function outlineOf(bare: Schema, withMetadata: Schema, host: Host): Promise<Struct> {
  const own = bare.fields.map(schemaElements);
  const others = await byLibrary(emptyBatch(bare), (column) => !own[column], host);
  const elements = bare.fields.flatMap(({ name }, at) => own[at] ?? others?.groups.trees.get(name)?.elements ?? []);
  const root = new Struct().with({ [ELEMENT.name]: 'schema' }).withInt32({ [ELEMENT.children]: bare.fields.length });
  return new Struct().withInt32({ [FILE.version]: 1 }).with({
    [FILE.schema]: [root, ...elements],
    [FILE.metadata]: [arrowSchemaPair(schemaStream(withMetadata, true))],
    [FILE.writer]: 'rformula',
  });
}

export const parquetFormat: OutputFormat = {
  isBinary: true,
  pieceBytes: PIECE_BYTES,
  pieceMaker(shape, host) {
    const batchFor = batchMaker(shape);
    const isOurs = schemaOf(shape, false).fields.map((field) => schemaElements(field) !== undefined);
    return (rows) => rowGroupOf(batchFor(rows), isOurs, host);
  },
  async write(pieces, sink, shape, host) {
    const groups: Struct[] = [];
    let [position, rows] = [MAGIC_BYTES.length, 0];
    let outline: Struct | undefined;
    const makeOutline = (): Promise<Struct> => outlineOf(schemaOf(shape, false), schemaOf(shape, true), host);
    await sink.write(MAGIC_BYTES);
    for await (const [entry, ...chunks] of pieces) {
      const group = readStruct(entry.slice()).struct;
      groups.push(shiftedGroup(group, position));
      rows += group.number(GROUP.rows);
      position += totalLength(chunks);
      await sink.write(...chunks);
      // A wide model's metadata takes a while, and other threads have work to do only before the end.
      outline ??= await makeOutline();
    }
    outline ??= await makeOutline();
    await sink.write(fileEnd(outline.with({ [FILE.rows]: rows, [FILE.rowGroups]: groups })));
  },
};
