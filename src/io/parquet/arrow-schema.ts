// Finds the Arrow types of a Parquet file's columns. parquet-wasm derives them from the footer, guided by the Arrow
// schema that many writers store there. Three things need our help:
//
// - It crashes on some stored types. Those columns are derived from their Parquet types alone, but for wide integers,
//   which would then pass for bytes.
// - It reads INT96 timestamps as nanoseconds, which wrap around outside the years 1677 to 2262. We ask for microseconds,
//   which is what Spark puts in them.
// - It takes a stored time zone only if the unit is the same in both schemas. It is not for seconds, which Parquet lacks,
//   nor after pyarrow's `coerce_timestamps`. The column would then be in UTC, and `hour()` silently wrong.
import { DataType, type Field, Schema, Timestamp, TimeUnit, Type, tableFromIPC } from 'apache-arrow';
import { FileSchema, type OmittedColumn, unknownTypeOf, WIDE_INTEGERS } from '../arrow/file-schema.js';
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
  const entries = groups.footer.structs(FILE.metadata);
  const pair = entries.find((entry) => entry.text(PAIR.key) === ARROW_SCHEMA_KEY && entry.has(PAIR.value));
  // Beside an Arrow schema, that of Spark says nothing new, and is no metadata of the table that was written.
  const pairs = pair ? entries.filter((entry) => entry.text(PAIR.key) !== SPARK_SCHEMA_KEY) : entries;
  const stored = pair && new FileSchema(schemaMessageOf(bytesOfBase64(pair.text(PAIR.value))), problemOf);
  const derive = (footer: ThriftStruct): Schema => {
    const emptyFile = joinBytes([MAGIC_BYTES, serializeFooter(footer.with({ [FILE.rowGroups]: [], [FILE.rows]: 0 }))]);
    return tableFromIPC(parquet.readSchema(emptyFile).intoIPCStream()).schema;
  };
  const omitted = stored?.omitted.filter(({ holds }) => holds === WIDE_INTEGERS) ?? [];
  const unguided = stored?.omitted.filter((column) => !omitted.includes(column)).map(({ name }) => name) ?? [];
  const isWhole = !stored?.omitted.length;
  const guided = isWhole
    ? derive(groups.projectedFooter(undefined, pairs))
    : derive(
        groups.projectedFooter(
          stored.schema.names as string[],
          pairs.map((entry) => (entry === pair ? arrowSchemaPair(stored.stream) : entry)),
        ),
      );
  const all = [...guided.fields, ...(unguided.length > 0 ? derive(groups.projectedFooter(unguided, [])).fields : [])];
  const order = new Map([...groups.trees.keys()].map((name, index) => [name, index]));
  if (!isWhole) all.sort((a, b) => Number(order.get(a.name)) - Number(order.get(b.name)));
  const written = new Map(stored?.schema.fields.map(({ name, type }) => [name, type]));
  const fields = all.map((field) =>
    corrected(field, written.get(field.name), groups.trees.get(field.name) as ColumnTree),
  );
  return { schema: new Schema(fields, guided.metadata), omitted };
}

/** Corrects a field that the library derived. `written` is its type in the stored schema, if it is there. */
function corrected(field: Field, written: DataType | undefined, { elements }: ColumnTree): Field {
  const leaves = elements.filter((element) => element.has(ELEMENT.physicalType));
  let type = written ? field.type : withMicroseconds(field.type, leaves);
  if (DataType.isTimestamp(type) && DataType.isTimestamp(written) && written.timezone)
    type = new Timestamp(type.unit, written.timezone);
  return withExtension(field.clone({ type }), elements[0]);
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
