// An output's rows as Arrow batches, for Arrow and Parquet, in which vectors are one column with Spark's metadata.
import { type Data, type DataType, type Field, type RecordBatch, Schema, Type, Utf8 } from 'apache-arrow';
import { denseVectorType, sparseVectorType, vectorChunk } from '../../columns/arrow-output.js';
import { describeField } from '../../columns/arrow-types.js';
import { outputField } from '../../columns/output-field.js';
import { batchOf } from '../format.js';
import { type OutputRows, type Shape, singleFields } from './output.js';
import { asStrings, plainRows, plainType } from './plain-rows.js';

/** Each piece would have a dictionary of its own, which a file does not allow, so those are written as their values. */
function writtenType(field: Field): DataType {
  if (field.typeId !== Type.Dictionary) return field.type;
  return describeField(field).type === 'string' ? new Utf8() : plainType(field.type);
}

function asWritten(field: Field): (data: Data) => Data {
  if (field.typeId !== Type.Dictionary) return (data) => data;
  const type = writtenType(field);
  if (type.typeId === Type.Utf8) return asStrings(field);
  return (data) => plainRows(data, type, 0, data.length, { column: field.name, firstRow: 0 });
}

/** Only the file's own schema needs the metadata, which can be megabytes. */
export function schemaOf(shape: Shape, withMetadata: boolean): Schema {
  const { vectors } = shape;
  const fields = singleFields(shape).map((field) =>
    field.clone({
      type: writtenType(field),
      metadata: withMetadata ? field.metadata : new Map(),
    }),
  );
  if (!vectors) return new Schema(fields, new Map(withMetadata ? shape.metadata : []));
  const type = vectors.layout === 'dense' ? denseVectorType(vectors.width) : sparseVectorType();
  return new Schema([...fields, outputField(vectors.name, type, withMetadata ? vectors.mlAttr() : undefined)]);
}

export function batchMaker(shape: Shape): (rows: OutputRows) => RecordBatch {
  const schema = schemaOf(shape, false);
  const plainers = singleFields(shape).map(asWritten);
  return ({ length, columns, matrix }) => {
    const singles = columns.map((data, index) => plainers[index](data));
    return batchOf(schema, length, matrix ? [...singles, vectorChunk(matrix, 0, length)] : singles);
  };
}
