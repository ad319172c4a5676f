// Finds the Arrow types of a Parquet file's columns. parquet-wasm derives them from the footer, guided by the Arrow
// schema that many writers store there. Two things need our help:
//
// - It crashes on some stored types. Those columns are derived from their Parquet types alone.
// - It reads INT96 timestamps as nanoseconds, which wrap around outside the years 1677 to 2262. We ask for microseconds,
//   which is what Spark puts in them.
import { type DataType, type Field, Schema, Timestamp, TimeUnit, Type, tableFromIPC } from 'apache-arrow';
import { FileSchema, type OmittedColumn, unknownTypeOf } from '../arrow/file-schema.js';
import type { FlatTable } from '../arrow/flatbuffer.js';
import { FIELD } from '../arrow/ids.js';
import { schemaMessageOf } from '../arrow/messages.js';
import { withChildren } from '../arrow/nested-types.js';
import { bytesOfBase64, joinBytes } from '../bytes.js';
import type { ParquetLibrary } from '../host.js';
import { withExtension } from './annotations.js';
import { MAGIC_BYTES, serializeFooter } from './footer.js';
import { ARROW_SCHEMA_KEY, ELEMENT, FILE, PAIR, PHYSICAL, SPARK_SCHEMA_KEY } from './ids.js';
import { arrowSchemaPair, type ColumnTree, type RowGroups } from './row-groups.js';
import type { ThriftStruct } from './thrift.js';

/** The types of entries of which the library can make a dictionary column. */
const DICTIONARY_ENTRIES: readonly number[] = [
  Type.Utf8,
  Type.LargeUtf8,
  Type.Binary,
  Type.LargeBinary,
  Type.Int,
  Type.Float,
  Type.Date,
  Type.Timestamp,
];

/** Returns the schema of the columns that can be read, and lists the others. */
export function arrowSchemaOf(
  groups: RowGroups,
  parquet: ParquetLibrary,
): { schema: Schema; omitted: readonly OmittedColumn[] } {
  const all = groups.footer.structs(FILE.metadata);
  const pair = all.find((entry) => entry.text(PAIR.key) === ARROW_SCHEMA_KEY && entry.has(PAIR.value));
  // Beside an Arrow schema, that of Spark says nothing new, and is no metadata of the table that was written.
  const pairs = pair ? all.filter((entry) => entry.text(PAIR.key) !== SPARK_SCHEMA_KEY) : all;
  const stored = pair && new FileSchema(schemaMessageOf(bytesOfBase64(pair.text(PAIR.value))), problemOf);
  const derive = (footer: ThriftStruct): Schema => {
    const emptyFile = joinBytes([MAGIC_BYTES, serializeFooter(footer.with({ [FILE.rowGroups]: [], [FILE.rows]: 0 }))]);
    return tableFromIPC(parquet.readSchema(emptyFile).intoIPCStream()).schema;
  };
  const finish = (field: Field, isStored: boolean): Field => {
    const { elements } = groups.trees.get(field.name) as ColumnTree;
    const leaves = elements.filter((element) => element.has(ELEMENT.physicalType));
    return withExtension(isStored ? field : field.clone({ type: withMicroseconds(field.type, leaves) }), elements[0]);
  };
  const names = [...groups.trees.keys()];
  if (!stored?.omitted.length) {
    const { fields, metadata } = derive(groups.projectedFooter(undefined, pairs));
    const finished = fields.map((field) => finish(field, stored !== undefined));
    return { schema: new Schema(finished, metadata), omitted: [] };
  }
  const unguided = new Set(stored.omitted.map(({ name }) => name));
  const guidedPairs = pairs.map((entry) => (entry === pair ? arrowSchemaPair(stored.stream) : entry));
  const guided = derive(groups.projectedFooter(stored.schema.names as string[], guidedPairs));
  // Without its stored type, a wide integer would pass for bytes.
  const omitted = stored.omitted.filter(({ holds }) => holds.endsWith('integers'));
  const others = [...unguided].filter((name) => !omitted.some((column) => column.name === name));
  const fields = [...guided.fields, ...(others.length > 0 ? derive(groups.projectedFooter(others, [])).fields : [])]
    .map((field) => finish(field, !unguided.has(field.name)))
    .sort((a, b) => names.indexOf(a.name) - names.indexOf(b.name));
  return { schema: new Schema(fields, guided.metadata), omitted };
}

/** Says what a stored field holds, if the library cannot be given it. */
function problemOf(field: FlatTable): string | undefined {
  const isOddDictionary = field.table(FIELD.dictionary) && !DICTIONARY_ENTRIES.includes(field.byte(FIELD.typeId));
  return unknownTypeOf(field) ?? (isOddDictionary ? 'a dictionary' : undefined);
}

/** Gives microseconds to the INT96 timestamps in a type, at any depth. It takes its leaves from the front of `leaves`. */
function withMicroseconds(type: DataType, leaves: ThriftStruct[]): DataType {
  if (type.children?.length) return withChildren(type, (child) => withMicroseconds(child.type, leaves));
  return leaves.shift()?.number(ELEMENT.physicalType) === PHYSICAL.int96 ? new Timestamp(TimeUnit.MICROSECOND) : type;
}
