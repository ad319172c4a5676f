// An output's rows as Arrow batches, for Arrow and Parquet, in which vectors are one column with Spark's metadata.
import { type Data, type Field, makeData, type RecordBatch, Schema, Type, Utf8 } from 'apache-arrow';
import { denseVectorType, nullsOf, sparseVectorType, vectorChunk } from '../../columns/arrow-output.js';
import { packText } from '../../columns/packed-text.js';
import { outputField } from '../../ml/output-columns.js';
import { batchOf } from '../format.js';
import { cellTexts } from './cell-text.js';
import { type OutputRows, type Shape, singleFields } from './output.js';

/** Each piece would have a dictionary of its own, which a file does not allow, so those are written as strings. */
const isDictionary = ({ typeId }: Field): boolean => typeId === Type.Dictionary;

/** Only the file's own schema needs the metadata, which can be megabytes. */
export function schemaOf(shape: Shape, withMetadata: boolean): Schema {
  const { vectors } = shape;
  const fields = singleFields(shape).map((field) =>
    field.clone({
      type: isDictionary(field) ? new Utf8() : field.type,
      metadata: withMetadata ? field.metadata : new Map(),
    }),
  );
  if (!vectors) return new Schema(fields, new Map(withMetadata ? shape.metadata : []));
  const type = vectors.layout === 'dense' ? denseVectorType(vectors.width) : sparseVectorType();
  return new Schema([...fields, outputField(vectors.name, type, withMetadata ? vectors.mlAttr() : undefined)]);
}

export function batchMaker(shape: Shape): (rows: OutputRows) => RecordBatch {
  const schema = schemaOf(shape, false);
  const plainers = singleFields(shape).map((field) => (isDictionary(field) ? asStrings(field) : (data: Data) => data));
  return ({ length, columns, matrix }) => {
    const singles = columns.map((data, index) => plainers[index](data));
    return batchOf(schema, length, matrix ? [...singles, vectorChunk(matrix, 0, length)] : singles);
  };
}

export function asStrings(field: Field): (data: Data) => Data {
  const { of } = cellTexts(field);
  return (data) => {
    const { length } = data;
    const textAt = of(data);
    const texts = Array.from({ length }, (_, row) => textAt(row));
    const { offsets, bytes } = packText(texts);
    return makeData({
      type: new Utf8(),
      length,
      valueOffsets: offsets,
      data: bytes,
      ...nullsOf(length, (row) => texts[row] === null),
    });
  };
}
