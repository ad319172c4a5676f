// Builds Arrow record batches from output rows, for the Arrow and Parquet writers. The matrix becomes one column of
// vectors, with Spark's metadata.
import { type Data, type DataType, type Field, type RecordBatch, Schema, Type, Utf8 } from 'apache-arrow';
import { denseVectorType, sparseVectorType, vectorsToArrow } from '../../columns/arrow-output.js';
import { describeField } from '../../columns/arrow-types.js';
import { outputField } from '../../columns/output-field.js';
import { batchOf } from '../format.js';
import { type OutputRows, type OutputShape, scalarFields } from './output.js';
import { asStrings, plainRows, plainType } from './plain-rows.js';

/**
 * Returns the type in which a field is written. A dictionary column is written as its values, because each batch would
 * have its own dictionary, which an Arrow file does not allow.
 */
function writtenType(field: Field): DataType {
  if (field.typeId !== Type.Dictionary) return field.type;
  return describeField(field).type === 'string' ? new Utf8() : plainType(field.type);
}

/** Returns a function that converts a field's chunks to their `writtenType`. */
function asWritten(field: Field): (data: Data) => Data {
  if (field.typeId !== Type.Dictionary) return (data) => data;
  const type = writtenType(field);
  if (type.typeId === Type.Utf8) return asStrings(field);
  return (data) => plainRows(data, type, 0, data.length, { column: field.name, firstRow: 0 });
}

/**
 * Builds the Arrow schema of an output. Metadata can take megabytes, so only the file's own schema should include it.
 */
export function schemaOf(shape: OutputShape, withMetadata: boolean): Schema {
  const { vectors } = shape;
  const fields = scalarFields(shape).map((field) =>
    field.clone({
      type: writtenType(field),
      metadata: withMetadata ? field.metadata : new Map(),
    }),
  );
  if (!vectors) return new Schema(fields, new Map(withMetadata ? shape.metadata : []));
  const type = vectors.layout === 'dense' ? denseVectorType(vectors.width) : sparseVectorType();
  return new Schema([...fields, outputField(vectors.name, type, withMetadata ? vectors.mlAttr() : undefined)]);
}

/** Returns a function that turns output rows into a record batch, whose schema has no metadata. */
export function batchMaker(shape: OutputShape): (rows: OutputRows) => RecordBatch {
  const schema = schemaOf(shape, false);
  const converters = scalarFields(shape).map(asWritten);
  return ({ length, columns, matrix }) => {
    const scalars = columns.map((data, index) => converters[index](data));
    return batchOf(schema, length, matrix ? [...scalars, vectorsToArrow(matrix, 0, length)] : scalars);
  };
}
