// Re-exports only Arrow's data structures, to keep bundles small. Arrow's main entry also sets up its readers, writers
// and builders, which a bundler then cannot leave out. The names are listed, because Node's bundle would otherwise
// reach each of them through a getter.
export { Data, makeData } from 'apache-arrow/data';
export { DateUnit, Precision, Type, UnionMode } from 'apache-arrow/enum';
export { RecordBatch } from 'apache-arrow/recordbatch';
export { Field, Schema } from 'apache-arrow/schema';
export { Table } from 'apache-arrow/table';
export type { Date_, Decimal, Float, Int, Timestamp, Union } from 'apache-arrow/type';
export {
  DataType,
  Dictionary,
  FixedSizeList,
  Float32,
  Float64,
  Int8,
  Int32,
  LargeUtf8,
  List,
  Struct,
  TimestampMillisecond,
  Uint8,
  Uint16,
  Utf8,
} from 'apache-arrow/type';
export { uint16ToFloat64 } from 'apache-arrow/util/math';
export { makeVector, Vector } from 'apache-arrow/vector';
