// The field ids and enum values of parquet.thrift that we use. Each comment gives the name used there.
// In all of them, `plainBytes` is an uncompressed size and `bytes` is a compressed one.

/** FileMetaData: the footer. */
export const FILE = { version: 1, schema: 2, rows: 3, rowGroups: 4, metadata: 5, writer: 6, columnOrders: 7 } as const;
/** SchemaElement: one node of the schema's tree. */
export const ELEMENT = {
  physicalType: 1,
  repetition: 3,
  name: 4,
  children: 5,
  convertedType: 6,
  logicalType: 10,
} as const;
/** RowGroup. */
export const GROUP = { columns: 1, plainBytes: 2, rows: 3, sorting: 4, offset: 5, bytes: 6, ordinal: 7 } as const;
/** KeyValue: one entry of the footer's metadata. */
export const PAIR = { key: 1, value: 2 } as const;
/** ColumnChunk. It has a `path` only if its pages are in another file. */
export const CHUNK = {
  path: 1,
  offset: 2,
  metadata: 3,
  offsetIndex: 4,
  offsetIndexLength: 5,
  columnIndex: 6,
  columnIndexLength: 7,
} as const;
/** ColumnMetaData, which a ColumnChunk holds as its `metadata`. */
export const COLUMN = {
  physicalType: 1,
  encodings: 2,
  path: 3,
  codec: 4,
  values: 5,
  plainBytes: 6,
  bytes: 7,
  dataPage: 9,
  indexPage: 10,
  dictionaryPage: 11,
  statistics: 12,
  bloomFilter: 14,
  bloomFilterLength: 15,
} as const;

/** PageHeader. */
export const PAGE = { type: 1, plainBytes: 2, bytes: 3, checksum: 4, data: 5, dictionary: 7, dataV2: 8 } as const;
/** DataPageHeader. */
export const DATA_PAGE = { values: 1, encoding: 2, definitionEncoding: 3, repetitionEncoding: 4 } as const;
/** DataPageHeaderV2. */
export const DATA_PAGE_V2 = {
  values: 1,
  nulls: 2,
  encoding: 4,
  definitionBytes: 5,
  repetitionBytes: 6,
  isCompressed: 7,
} as const;
/** DictionaryPageHeader. */
export const DICTIONARY_PAGE = { values: 1, encoding: 2 } as const;

/** PageType. */
export const PAGE_TYPE = { data: 0, dictionary: 2, dataV2: 3 } as const;
/** Type: how values are stored. `bytes` is BYTE_ARRAY. */
export const PHYSICAL = { boolean: 0, int32: 1, int64: 2, int96: 3, float: 4, double: 5, bytes: 6 } as const;
/** FieldRepetitionType. */
export const REPETITION = { required: 0, optional: 1, repeated: 2 } as const;
/** Encoding. `hybrid` is RLE, which mixes repeated and bit-packed runs, and `dictionary` is RLE_DICTIONARY. */
export const ENCODING = { plain: 0, plainDictionary: 2, hybrid: 3, delta: 5, dictionary: 8 } as const;
/** CompressionCodec. */
export const CODEC = { none: 0, snappy: 1, gzip: 2, zstd: 6 } as const;
/** ConvertedType: the older way to annotate a type. */
export const CONVERTED = { list: 3, int8: 15, interval: 21 } as const;
/** LogicalType: the newer way to annotate a type. */
export const LOGICAL = { list: 3, json: 12, uuid: 14 } as const;

/** The key under which a footer holds the Arrow schema, as base64. */
export const ARROW_SCHEMA_KEY = 'ARROW:schema';
/** The key under which a footer holds Spark's own schema, as JSON. */
export const SPARK_SCHEMA_KEY = 'org.apache.spark.sql.parquet.row.metadata';
