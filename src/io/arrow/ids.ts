// The field numbers of Arrow's Schema.fbs and Message.fbs that we use.

export const SCHEMA = { endianness: 0, fields: 1, metadata: 2 } as const;
export const FIELD = { name: 0, typeId: 2, type: 3, dictionary: 4, children: 5, metadata: 6 } as const;
/** DictionaryBatch. */
export const DICTIONARY = { id: 0, data: 1 } as const;
/** RecordBatch. */
export const BATCH = { length: 0, nodes: 1, buffers: 2, compression: 3, variadicCounts: 4 } as const;
/** A field node (length, null count) and a buffer descriptor (offset, length) are each a pair of 64-bit integers. */
export const [LONG_BYTES, PAIR_BYTES] = [8, 16];
