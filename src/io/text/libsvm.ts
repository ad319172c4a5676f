// Lines of `label index:value index:value ...`, with indices from 1 in ascending order, and `#` before a comment.
import { Schema } from 'apache-arrow';
import { numberChunk, sparseVectorType, vectorChunk } from '../../columns/arrow-output.js';
import { describeField } from '../../columns/arrow-types.js';
import { vectorAttributes, vectorMlAttr } from '../../columns/ml-attr.js';
import { outputField } from '../../columns/output-field.js';
import { type Bytes, bytesOfStored, storedOf } from '../bytes.js';
import { arranged, batchOf, type Chunk, declaredColumns, type OpenFile, type Reading } from '../format.js';
import { fieldsOf, LibsvmParser, type LibsvmRows, NUMBER } from './libsvm-rows.js';
import { splitLines } from './lines.js';
import { restoreArray, type Spill, spillArray } from './spilled-array.js';

/** The first line with more than one field must have a number and then a pair. */
export function isLibsvm(start: string): boolean {
  const [label, pair] =
    splitLines(start)
      .map(fieldsOf)
      .find(({ length }) => length > 1) ?? [];
  return pair !== undefined && NUMBER.test(label) && /^(?:\d+|qid):[^:]*$/.test(pair);
}

/** Without a stated width, a first pass finds the largest index. It keeps its rows if there is a spill. */
export async function openLibsvm(text: Bytes, { numFeatures, onSurvey, spill }: Reading): Promise<OpenFile> {
  const { name: file } = text;
  const source = numFeatures === undefined && !text.repeatable ? bytesOfStored(await storedOf(text), file) : text;
  const spilled: (() => LibsvmRows)[] = [];
  let [width, rows] = [numFeatures ?? 0, 0];
  if (numFeatures === undefined) {
    const parser = new LibsvmParser(source, undefined);
    for await (const part of parser.batches()) {
      if (spill) spilled.push(spillRows(spill, part));
      rows += part.labels.length;
      onSurvey?.(rows);
    }
    width = parser.largestIndex;
  }

  async function* rowsOf(numCols: number): AsyncGenerator<LibsvmRows> {
    // Rows that are too wide are an error, which only the parser can place.
    if (spilled.length > 0 && width <= numCols) for (const restore of spilled) yield restore();
    else for await (const part of new LibsvmParser(source, numCols).batches()) yield copyOf(part);
  }

  return {
    name: file,
    columns: declaredColumns(libsvmSchema(width)),
    rows: numFeatures === undefined ? rows : undefined,
    leastWidth: width,
    async *chunks(schema): AsyncGenerator<Chunk> {
      // Among several files, the widest decides.
      const features = schema.fields.find(({ name }) => name === 'features');
      const numCols = features ? (vectorAttributes(describeField(features)).size as number) : width;
      let firstRow = 0;
      for await (const { labels, lines, ...cells } of rowsOf(numCols)) {
        const { length } = labels;
        const children = [numberChunk(labels), vectorChunk({ layout: 'csr', numCols, ...cells }, 0, length)];
        const batch = arranged(batchOf(libsvmSchema(numCols), length, children), schema);
        yield { batch, place: { file, firstRow, lines } };
        firstRow += length;
      }
    },
  };
}

function libsvmSchema(width: number): Schema {
  return new Schema([outputField('label'), outputField('features', sparseVectorType(), vectorMlAttr(width))]);
}

function copyOf({ labels, lines, indptr, indices, values }: LibsvmRows): LibsvmRows {
  return {
    labels: labels.slice(),
    lines: lines.slice(),
    indptr: indptr.slice(),
    indices: indices.slice(),
    values: values.slice(),
  };
}

/** Stores the rows, and returns the function that reads them back. */
function spillRows(spill: Spill, rows: LibsvmRows): () => LibsvmRows {
  const labels = spillArray(spill, rows.labels);
  const lines = spillArray(spill, rows.lines);
  const indptr = spillArray(spill, rows.indptr);
  const indices = spillArray(spill, rows.indices);
  const values = spillArray(spill, rows.values);
  return () => ({
    labels: restoreArray(spill, labels, Float64Array),
    lines: restoreArray(spill, lines, Float64Array),
    indptr: restoreArray(spill, indptr, Int32Array),
    indices: restoreArray(spill, indices, Int32Array),
    values: restoreArray(spill, values, Float64Array),
  });
}
