// Parquet marks some columns of bytes or text as UUIDs, JSON or intervals. parquet-wasm drops those marks, and with an
// interval its months too. So we carry the mark in the field's metadata, and write it again.
import type { Field } from '../../columns/arrow.js';
import { CONVERTED, ELEMENT, LOGICAL } from './ids.js';
import { ThriftStruct } from './thrift.js';

const EXTENSION_KEY = 'ARROW:extension:name';

/** The names of the extension types that stand for the marks. Arrow has none for Parquet's interval of 12 bytes. */
export const EXTENSIONS = { uuid: 'arrow.uuid', json: 'arrow.json', interval: 'rformula.interval' } as const;
const LOGICAL_IDS = new Map<string | undefined, number>([
  [EXTENSIONS.uuid, LOGICAL.uuid],
  [EXTENSIONS.json, LOGICAL.json],
]);

/** The name of a field's extension type, if it has one. */
export const extensionOf = ({ metadata }: Field): string | undefined => metadata.get(EXTENSION_KEY);

/** Whether a schema element is marked as an interval. */
export function isInterval(element: ThriftStruct): boolean {
  return element.has(ELEMENT.convertedType) && element.number(ELEMENT.convertedType) === CONVERTED.interval;
}

/** Returns the field with the extension type that stands for its element's mark, if there is one. */
export function withExtension(field: Field, element: ThriftStruct): Field {
  const logical = element.has(ELEMENT.logicalType) ? element.struct(ELEMENT.logicalType) : undefined;
  const [name] = isInterval(element)
    ? [EXTENSIONS.interval]
    : ([...LOGICAL_IDS].find(([, id]) => logical?.has(id)) ?? []);
  if (name === undefined || extensionOf(field) !== undefined) return field;
  return field.clone({ metadata: new Map([...field.metadata, [EXTENSION_KEY, name]]) });
}

/** Returns the schema element of a flat column with the mark that its field's extension type stands for. */
export function withAnnotation(element: ThriftStruct, field: Field): ThriftStruct {
  const extension = extensionOf(field);
  if (extension === EXTENSIONS.interval) return element.withInt32({ [ELEMENT.convertedType]: CONVERTED.interval });
  const id = LOGICAL_IDS.get(extension);
  if (id === undefined) return element;
  const logicalType = new ThriftStruct().with({ [id]: new ThriftStruct() });
  return element.with({ [ELEMENT.convertedType]: undefined, [ELEMENT.logicalType]: logicalType });
}
