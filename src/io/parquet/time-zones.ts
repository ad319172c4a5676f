// Restores the time zones of a Parquet file's timestamps.
//
// Parquet itself has no zones, so writers keep them in the Arrow schema of the footer. parquet-wasm takes a zone from
// there only if the unit is the same in both. It is not for seconds, which Parquet lacks, nor after pyarrow's
// `coerce_timestamps`. The column would then be in UTC, and `hour()` silently wrong.
import { DataType, Schema, Timestamp } from 'apache-arrow';
import { timeZonesOf } from '../arrow/validate.js';
import { viewOf } from '../bytes.js';
import { ARROW_SCHEMA_KEY, FILE, PAIR } from './ids.js';
import type { ThriftStruct } from './thrift.js';

/** An Arrow message may start with the marker -1 and its length, of four bytes each. */
const WORD_BYTES = 4;

/** Returns the schema that the library derived from a footer, with the zone that the writer gave each timestamp. */
export function withWrittenZones(schema: Schema, footer: ThriftStruct): Schema {
  if (!schema.fields.some(({ type }) => DataType.isTimestamp(type))) return schema;
  const pair = footer.structs(FILE.metadata).find((entry) => entry.text(PAIR.key) === ARROW_SCHEMA_KEY);
  if (!pair?.has(PAIR.value)) return schema;
  const message = Uint8Array.from(atob(pair.text(PAIR.value)), (character) => character.charCodeAt(0));
  const zones = timeZonesOf(message.subarray(viewOf(message).getInt32(0, true) === -1 ? 2 * WORD_BYTES : 0));
  const fields = schema.fields.map((field, at) =>
    DataType.isTimestamp(field.type) && zones[at]
      ? field.clone({ type: new Timestamp(field.type.unit, zones[at]) })
      : field,
  );
  return new Schema(fields, schema.metadata);
}
