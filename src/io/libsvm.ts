// Lines of `label index:value index:value ...`, with indices from 1 in ascending order, and `#` before a comment.
import { makeData, RecordBatch, Schema, Struct } from 'apache-arrow';
import { numberChunk, sparseVectorType, vectorChunk } from '../columns/arrow-output.js';
import { vectorMlAttr } from '../columns/ml-attr.js';
import { formatCount, LIMITS, quote, RFormulaError } from '../errors.js';
import { outputField } from '../ml/output-columns.js';
import { type Bytes, wholeBlob } from './bytes.js';
import { keepColumns, type OpenFile } from './format.js';
import { decoderFor, linesOf, splitLines } from './lines.js';

const NUMBER = /^[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|nan|inf|infinity)$/i;
const PAIR = /^(\d+):(.*)$/;
const BATCH_ROWS = 2 ** 16;
const BATCH_CELLS = 2 ** 20;

function fieldsOf(line: string): string[] {
  const comment = line.indexOf('#');
  const text = (comment < 0 ? line : line.slice(0, comment)).trim();
  return text === '' ? [] : text.split(/\s+/);
}

/** The first line with more than one field must have a number and then a pair. */
export function isLibsvm(head: Uint8Array): boolean {
  const [label, pair] =
    splitLines(decoderFor(head).decode(head))
      .map(fieldsOf)
      .find(({ length }) => length > 1) ?? [];
  return pair !== undefined && NUMBER.test(label) && /^(?:\d+|qid):[^:]*$/.test(pair);
}

/** Without a stated width, a first pass finds the largest index. */
export async function openLibsvm(bytes: Bytes, { numFeatures }: { numFeatures?: number }): Promise<OpenFile> {
  const source = numFeatures === undefined ? { ...bytes, body: await wholeBlob(bytes) } : bytes;
  let width = numFeatures ?? 0;
  if (numFeatures === undefined) for await (const rows of parse(source, undefined)) width = Math.max(width, rows.width);
  const schema = new Schema([outputField('label'), outputField('features', sparseVectorType(), vectorMlAttr(width))]);
  async function* batches(columns: readonly string[]): AsyncGenerator<RecordBatch> {
    for await (const { labels, indptr, indices, values } of parse(source, width)) {
      const { length } = labels;
      const cells = {
        indptr: Int32Array.from(indptr),
        indices: Int32Array.from(indices),
        values: Float64Array.from(values),
      };
      const children = [
        numberChunk(Float64Array.from(labels)),
        vectorChunk({ layout: 'csr', numCols: width, ...cells }, 0, length),
      ];
      yield keepColumns(
        new RecordBatch(schema, makeData({ type: new Struct(schema.fields), length, children })),
        columns,
      );
    }
  }
  return { schema, batches, close: async () => {} };
}

class Rows {
  readonly labels: number[] = [];
  readonly indptr: number[] = [0];
  readonly indices: number[] = [];
  readonly values: number[] = [];
  /** The largest index, counted from 1. */
  width = 0;

  /** Returns what is wrong with the fields, if anything. */
  add([label, ...pairs]: string[], width: number | undefined): string | undefined {
    if (!NUMBER.test(label)) return `the label ${quote(label)} is not a number`;
    let previous = 0;
    for (const pair of pairs) {
      const [, indexText, value] = PAIR.exec(pair) ?? [];
      const index = Number(indexText);
      if (value === undefined || !NUMBER.test(value))
        return `${quote(pair)} is not an index and a number, such as 3:0.5`;
      if (index === 0) return 'it has the index 0, but indices start at 1';
      if (index <= previous) return `the index ${index} follows ${previous}, but indices must ascend`;
      if (index > (width ?? LIMITS.features))
        return `the index ${indexText} is beyond ${width === undefined ? 'the limit' : `numFeatures, ${width}`}`;
      this.indices.push(index - 1);
      this.values.push(toNumber(value));
      previous = index;
    }
    this.labels.push(toNumber(label));
    this.indptr.push(this.indices.length);
    this.width = Math.max(this.width, previous);
    return undefined;
  }
}

function toNumber(text: string): number {
  const value = Number(text);
  return Number.isNaN(value) ? Number(text.replace(/inf.*/i, 'Infinity')) : value;
}

async function* parse(bytes: Bytes, width: number | undefined): AsyncGenerator<Rows> {
  let rows = new Rows();
  let lineNumber = 0;
  for await (const lines of linesOf(bytes)) {
    for (const line of lines) {
      lineNumber++;
      const fields = fieldsOf(line);
      const problem = fields.length > 0 ? rows.add(fields, width) : undefined;
      if (problem)
        throw new RFormulaError(
          'BAD_FILE',
          `Cannot read line ${formatCount(lineNumber)} of ${bytes.name} as libsvm: ${problem}.`,
        );
      if (rows.labels.length < BATCH_ROWS && rows.values.length < BATCH_CELLS) continue;
      yield rows;
      rows = new Rows();
    }
  }
  if (rows.labels.length > 0) yield rows;
}
