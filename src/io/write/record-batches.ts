// Builds Arrow record batches from output rows, for the Arrow and Parquet writers. The matrix becomes one column of
// vectors, with Spark's metadata.
import { type Data, type DataType, type Field, makeData, type RecordBatch, Schema, Type, Utf8 } from 'apache-arrow';
import { denseVectorType, nullsOf, sparseVectorType, vectorsToArrow } from '../../columns/arrow-output.js';
import { DENSE_VECTOR } from '../../columns/arrow-types.js';
import { outputField } from '../../columns/output-field.js';
import { batchOf } from '../format.js';
import { type OutputRows, type OutputShape, scalarFields } from './output.js';
import { plainType, toPlain } from './plain-rows.js';

/**
 * Returns the type in which a field is written. A dictionary column is written as its values, because each batch would
 * have its own dictionary, which an Arrow file does not allow.
 */
function writtenType({ type }: Field): DataType {
  const plain = plainType(type);
  return type.typeId === Type.Dictionary && plain.typeId === Type.LargeUtf8 ? new Utf8() : plain;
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
  const type = vectors.layout === 'dense' && !vectors.isStruct ? denseVectorType(vectors.width) : sparseVectorType();
  return new Schema([...fields, outputField(vectors.name, type, withMetadata ? vectors.mlAttr() : undefined)]);
}

/** Returns a function that turns output rows into a record batch, whose schema has no metadata. */
export function batchMaker(shape: OutputShape): (rows: OutputRows) => RecordBatch {
  const schema = schemaOf(shape, false);
  return ({ length, columns, matrix }) => {
    const scalars = columns.map((data, index) => toPlain(data, schema.fields[index]));
    if (!matrix) return batchOf(schema, length, scalars);
    const vectors = vectorsToArrow(matrix, 0, length);
    const needsStruct = shape.vectors?.isStruct && matrix.layout === 'dense';
    return batchOf(schema, length, [...scalars, needsStruct ? denseStructs(vectors) : vectors]);
  };
}

/** Puts lists of one length into Spark's struct, in which a dense vector has no size and no indices. */
function denseStructs({ length, stride, children: [cells] }: Data): Data {
  const type = sparseVectorType();
  const [kind, size, indices, values] = type.children.map((field) => field.type);
  const nulls = nullsOf(length, () => true);
  const offsets = (step: number): Int32Array => new Int32Array(length + 1).map((_, row) => row * step);
  const children = [
    makeData({ type: kind, length, data: new Int8Array(length).fill(DENSE_VECTOR) }),
    makeData({ type: size, length, data: new Int32Array(length), ...nulls }),
    makeData({ type: indices, length, valueOffsets: offsets(0), child: makeData({ type: size, length: 0 }), ...nulls }),
    makeData({ type: values, length, valueOffsets: offsets(stride), child: cells }),
  ];
  return makeData({ type, length, children });
}
