// Describes our Parquet output to Spark. Parquet has no vector type, so Spark reads a vector as a plain struct, on which
// it cannot train, unless the footer holds a schema of Spark's own. That schema replaces the one that Spark would infer,
// and so has to give every column the type in which Spark can read it.
import { type DataType, DateUnit, type Field, Precision, type Schema, TimeUnit, Type } from 'apache-arrow';
import { sparseVectorType } from '../../columns/arrow-output.js';
import { LARGE_LIST, ML_ATTR } from '../../columns/arrow-types.js';

/** By width in bits. Spark reads an unsigned integer as the next wider type. */
const INTEGERS: Readonly<Record<number, string>> = {
  8: 'byte',
  16: 'short',
  32: 'integer',
  64: 'long',
  128: 'decimal(20,0)',
};
const MAX_DECIMAL_DIGITS = 38;

const isVector = (type: DataType): boolean => String(type) === String(sparseVectorType());

/** Returns the JSON of Spark's schema, with each column's `ml_attr`, or undefined if no column is one of its vectors. */
export function sparkSchemaOf({ fields }: Schema): string | undefined {
  if (!fields.some(({ type }) => isVector(type))) return undefined;
  const columns = fields.map((field) => {
    const { metadata, ...plain } = sparkField(field);
    const attribute = field.metadata.get(ML_ATTR);
    // The attribute is JSON already, and for a wide model is too long to parse again.
    return `${JSON.stringify(plain).slice(0, -1)},"metadata":{${attribute ? `"${ML_ATTR}":${attribute}` : ''}}}`;
  });
  return `{"type":"struct","fields":[${columns.join(',')}]}`;
}

function sparkField({ name, type, nullable }: Field): { metadata: object } & Record<string, unknown> {
  return { name, type: isVector(type) ? vectorType(type) : sparkType(type), nullable, metadata: {} };
}

function vectorType(struct: DataType): object {
  const [jvmClass, pyClass] = ['org.apache.spark', 'pyspark'].map((root) => `${root}.ml.linalg.VectorUDT`);
  return { type: 'udt', class: jvmClass, pyClass, sqlType: sparkType(struct) };
}

/** A type that Spark lacks, such as a time in nanoseconds, is given as the integers or the bytes that store it. */
function sparkType(dataType: Field['type']): string | object {
  const { typeId, children, unit, bitWidth, precision } = dataType;
  switch (typeId) {
    case Type.Null:
      return 'integer';
    case Type.Bool:
      return 'boolean';
    case Type.Int:
      return INTEGERS[dataType.isSigned ? bitWidth : 2 * bitWidth];
    case Type.Float:
      return precision === Precision.HALF ? 'binary' : precision === Precision.SINGLE ? 'float' : 'double';
    case Type.Decimal:
      return precision <= MAX_DECIMAL_DIGITS ? `decimal(${precision},${dataType.scale})` : 'binary';
    case Type.Utf8:
    case Type.LargeUtf8:
      return 'string';
    case Type.Date:
      return unit === DateUnit.DAY ? 'date' : 'long';
    case Type.Timestamp:
      if (unit === TimeUnit.SECOND || unit === TimeUnit.NANOSECOND) return 'long';
      return dataType.timezone ? 'timestamp' : 'timestamp_ntz';
    case Type.Time:
      return INTEGERS[bitWidth];
    case Type.Duration:
      return 'long';
    case Type.Struct:
      return { type: 'struct', fields: children.map(sparkField) };
    case Type.List:
    case Type.FixedSizeList:
    case LARGE_LIST:
      return { type: 'array', elementType: sparkField(children[0]).type, containsNull: children[0].nullable };
    case Type.Map: {
      const [key, value] = children[0].type.children.map(sparkField);
      return { type: 'map', keyType: key.type, valueType: value.type, valueContainsNull: value.nullable };
    }
    default:
      return 'binary';
  }
}
