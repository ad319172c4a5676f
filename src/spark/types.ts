// Spark SQL's types, in the JSON form that it keeps in a Parquet footer.

export type SparkType =
  | 'string'
  | 'boolean'
  | 'byte'
  | 'integer'
  | 'double'
  | { readonly type: 'array'; readonly elementType: SparkType; readonly containsNull: boolean }
  | { readonly type: 'map'; readonly keyType: 'string'; readonly valueType: 'string'; readonly valueContainsNull: true }
  | { readonly type: 'udt'; readonly class: string; readonly pyClass: string; readonly sqlType: StructType }
  | StructType;

export interface StructType {
  readonly type: 'struct';
  readonly fields: readonly { name: string; type: SparkType; nullable: boolean; metadata: object }[];
}

/** The Java package of Spark ML's classes. */
export const PACKAGE = 'org.apache.spark.ml';

/** Whether a class, named without the package, is one of the wrappers that SparkR saves. */
export const isSparkRClass = (className: string): boolean => className.startsWith('r.');

/** Whether Spark marks a field of this type as nullable. As in Scala, a primitive cannot be null. */
const canBeNull = (type: SparkType): boolean => typeof type === 'object' || type === 'string';

export const arrayOf = (elementType: SparkType): SparkType => ({
  type: 'array',
  elementType,
  containsNull: canBeNull(elementType),
});

export const TEXT_MAP: SparkType = { type: 'map', keyType: 'string', valueType: 'string', valueContainsNull: true };

/** A struct with these fields. `optional` names a primitive field that can be null all the same. */
export function structOf(types: Readonly<Record<string, SparkType>>, optional?: string): StructType {
  const fields = Object.entries(types).map(([name, type]) => ({
    name,
    type,
    nullable: canBeNull(type) || name === optional,
    metadata: {},
  }));
  return { type: 'struct', fields };
}

/** One of Spark's user-defined types: a class that is stored as a struct. */
const userType = (name: string, sqlType: StructType): SparkType => ({
  type: 'udt',
  class: `${PACKAGE}.linalg.${name}`,
  pyClass: `pyspark.ml.linalg.${name}`,
  sqlType,
});

const [INTEGERS, DOUBLES] = [arrayOf('integer'), arrayOf('double')];

/** A dense or sparse vector. */
export const VECTOR = userType(
  'VectorUDT',
  structOf({ type: 'byte', size: 'integer', indices: INTEGERS, values: DOUBLES }, 'size'),
);

/** A dense or sparse matrix. */
export const MATRIX = userType(
  'MatrixUDT',
  structOf({
    type: 'byte',
    numRows: 'integer',
    numCols: 'integer',
    colPtrs: INTEGERS,
    rowIndices: INTEGERS,
    values: DOUBLES,
    isTransposed: 'boolean',
  }),
);
