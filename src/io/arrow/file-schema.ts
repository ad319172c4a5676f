// Reads the schema of an Arrow file. Arrow JS refuses a whole schema for one type that it lacks, such as the Int128 of
// polars. So such columns are cut out of the schema and of every batch, before Arrow JS sees them.
import { type Schema, Type } from 'apache-arrow';
import { BINARY_VIEW, LARGE_LIST, UTF8_VIEW } from '../../columns/arrow-types.js';
import { FlatTable, longAt } from './flatbuffer.js';
import { BATCH, DICTIONARY, FIELD, LONG_BYTES, PAIR_BYTES, SCHEMA } from './ids.js';
import { BATCH_MESSAGE, DICTIONARY_MESSAGE, framed, MESSAGE, type Message, SCHEMA_MESSAGE } from './messages.js';
import { schemaFromStream } from './streams.js';
import { checkSchema, headerOf } from './validate.js';

/** A column that is not in the schema that Arrow JS is given. */
export interface OmittedColumn {
  readonly name: string;
  /** Its index among all the file's columns. */
  readonly index: number;
  /** What it holds, for messages. */
  readonly holds: string;
}

/** What a column holds whose integers are wider than the Arrow format allows. */
export const WIDE_INTEGERS = '128-bit integers';

const [RUN_ENDS, LIST_VIEW, LARGE_LIST_VIEW] = [22, 25, 26];
/** What the types hold that some versions of Arrow JS lack, by their id. */
const NEWER_TYPES: Readonly<Record<number, string>> = {
  [RUN_ENDS]: 'run-end encoded values',
  [LIST_VIEW]: 'list views',
  [LARGE_LIST_VIEW]: 'list views',
  [LARGE_LIST]: 'large lists, which need a newer apache-arrow',
  [BINARY_VIEW]: 'binary views, which need a newer apache-arrow',
  [UTF8_VIEW]: 'string views, which need a newer apache-arrow',
};
/** The count of a type's own buffers, where it is not 2. Views have more, which each batch counts. */
const BUFFER_COUNTS: Readonly<Record<number, number>> = {
  [Type.Null]: 0,
  [RUN_ENDS]: 0,
  [Type.Struct]: 1,
  [Type.FixedSizeList]: 1,
  [Type.Binary]: 3,
  [Type.Utf8]: 3,
  [Type.LargeBinary]: 3,
  [Type.LargeUtf8]: 3,
  [LIST_VIEW]: 3,
  [LARGE_LIST_VIEW]: 3,
};

/** Says what a field holds if its own type, apart from those of its children, is one that Arrow JS lacks. */
export function unknownTypeOf(field: FlatTable): string | undefined {
  const id = field.byte(FIELD.typeId);
  // The first field of an integer type is its width in bits.
  if (id === Type.Int && field.table(FIELD.type)?.byte(0) === 128) return WIDE_INTEGERS;
  const isMissing = id === RUN_ENDS || id >= LIST_VIEW || Type[id] === undefined;
  return isMissing ? NEWER_TYPES[id] : undefined;
}

/** The readable columns of an Arrow file or stream. */
export class FileSchema {
  /** The schema message without the omitted columns, framed for Arrow's stream reader. */
  readonly stream: Uint8Array;
  readonly schema: Schema;
  readonly omitted: readonly OmittedColumn[];
  /** All the file's columns, as the original message has them. */
  private readonly fields: readonly FlatTable[];
  private readonly isKept: readonly boolean[];

  /** @param problemOf says what a field holds if the column that it is in, at any depth, must be omitted. */
  constructor(message: Message, problemOf = unknownTypeOf) {
    checkSchema(message);
    this.fields = headerOf(message.metadata, SCHEMA_MESSAGE).tables(SCHEMA.fields);
    const problems = this.fields.map((field) => descendants(field).map(problemOf).find(Boolean));
    this.isKept = problems.map((holds) => !holds);
    this.omitted = problems.flatMap((holds, index) =>
      holds ? { name: this.fields[index].text(FIELD.name), index, holds } : [],
    );
    const metadata = this.omitted.length > 0 ? message.metadata.slice() : message.metadata;
    if (this.omitted.length > 0) headerOf(metadata, SCHEMA_MESSAGE).keepTables(SCHEMA.fields, this.isKept);
    this.stream = framed(metadata);
    this.schema = schemaFromStream(this.stream);
  }

  /** Returns any message without the omitted columns, or undefined for a dictionary that only they use. */
  readablePart(message: Message): Message | undefined {
    const root = FlatTable.root(message.metadata);
    if (this.omitted.length === 0 || root.byte(MESSAGE.type) !== DICTIONARY_MESSAGE) return this.readableBatch(message);
    const id = headerOf(message.metadata, DICTIONARY_MESSAGE).long(DICTIONARY.id);
    return this.schema.dictionaries.has(id) ? message : undefined;
  }

  /** Returns the message of a record batch without the omitted columns. */
  readableBatch<T extends Message>(message: T): T {
    if (this.omitted.length === 0) return message;
    const metadata = message.metadata.slice();
    const header = headerOf(metadata, BATCH_MESSAGE);
    const counts = header.elementPositions(BATCH.variadicCounts, LONG_BYTES).map((at) => longAt(header.view, at));
    const total = header.vector(BATCH.buffers, PAIR_BYTES).length;
    // Whether to keep each node, each buffer and each count, in the order of the batch's lists.
    const [nodes, buffers, views]: boolean[][] = [[], [], []];
    const visit = (field: FlatTable, isKept: boolean): void => {
      const id = field.table(FIELD.dictionary) ? Type.Dictionary : field.byte(FIELD.typeId);
      // The first field of a union type is its mode, which is 1 if it is dense and so has offsets.
      let count = id === Type.Union ? 1 + (field.table(FIELD.type)?.byte(0) ?? 0) : (BUFFER_COUNTS[id] ?? 2);
      if (id === UTF8_VIEW || id === BINARY_VIEW) count += counts[views.push(isKept) - 1];
      if (!(buffers.length + count <= total)) throw new Error('a batch does not fit the schema');
      nodes.push(isKept);
      for (; count > 0; count--) buffers.push(isKept);
      if (id !== Type.Dictionary) for (const child of field.tables(FIELD.children)) visit(child, isKept);
    };
    for (const [index, field] of this.fields.entries()) visit(field, this.isKept[index]);
    header.keepStructs(BATCH.nodes, PAIR_BYTES, nodes);
    header.keepStructs(BATCH.buffers, PAIR_BYTES, buffers);
    header.keepStructs(BATCH.variadicCounts, LONG_BYTES, views);
    return { ...message, metadata };
  }
}

/** Lists a field and all that are nested in it. */
function descendants(field: FlatTable): FlatTable[] {
  return [field, ...field.tables(FIELD.children).flatMap(descendants)];
}
