// Converts objects made by another copy of the Arrow library into objects of the copy that we import. The buffers are
// shared, not copied. This is needed because Arrow's constructors test their arguments with `instanceof`.

import * as arrow from 'apache-arrow/type';
import { RFormulaError } from '../errors.js';
import { Data, Field, Type, Vector } from './arrow.js';
import { BINARY_VIEW, LARGE_LIST, UTF8_VIEW } from './arrow-types.js';
import { acceptBeside, isOf } from './other-arrow.js';

/** Our copy's class for a type id, or undefined if the installed version lacks that type. */
export function classOf(typeId: number): { prototype: arrow.DataType } | undefined {
  const classes: Record<number, { prototype: arrow.DataType } | undefined> = {
    [Type.Null]: arrow.Null,
    [Type.Int]: arrow.Int,
    [Type.Float]: arrow.Float,
    [Type.Binary]: arrow.Binary,
    [Type.Utf8]: arrow.Utf8,
    [Type.Bool]: arrow.Bool,
    [Type.Decimal]: arrow.Decimal,
    [Type.Date]: arrow.Date_,
    [Type.Time]: arrow.Time,
    [Type.Timestamp]: arrow.Timestamp,
    [Type.Interval]: arrow.Interval,
    [Type.List]: arrow.List,
    [Type.Struct]: arrow.Struct,
    [Type.Union]: arrow.Union,
    [Type.FixedSizeBinary]: arrow.FixedSizeBinary,
    [Type.FixedSizeList]: arrow.FixedSizeList,
    [Type.Map]: arrow.Map_,
    [Type.Duration]: arrow.Duration,
    [Type.LargeBinary]: arrow.LargeBinary,
    [Type.LargeUtf8]: arrow.LargeUtf8,
    [Type.Dictionary]: arrow.Dictionary,
    // These are undefined in older versions, which is why they are not imported by name.
    [LARGE_LIST]: arrow.LargeList,
    [BINARY_VIEW]: arrow.BinaryView,
    [UTF8_VIEW]: arrow.Utf8View,
  };
  return classes[typeId];
}

// Arrow compares dictionaries and their types by identity, so each foreign object is converted only once.
const converted = new WeakMap<object, object>();

/** Returns `original` if it already belongs to our copy, and otherwise the cached result of `make`. */
function convertOnce<T extends object>(original: T, ownClass: { prototype: object }, make: () => T): T {
  // Newer copies of Arrow answer `instanceof` for one another, though their internals can differ.
  if (isOf(original, ownClass)) return original;
  if (!converted.has(original)) {
    // What is converted goes into a result, which the user may hand back to the copy that it came from.
    acceptBeside(original, ownClass);
    converted.set(original, make());
  }
  return converted.get(original) as T;
}

/** The same field as an object of our copy of Arrow. */
export function toOwnArrowField(field: Field): Field {
  return convertOnce(
    field,
    Field,
    () => new Field(field.name, toOwnArrowType(field.type), field.nullable, field.metadata),
  );
}

/** The same type as an object of our copy of Arrow. */
export function toOwnArrowType(type: arrow.DataType): arrow.DataType {
  return convertOnce(type, arrow.DataType, () => {
    const ownClass = classOf(type.typeId);
    if (!ownClass)
      throw new RFormulaError('UNSUPPORTED', `The installed apache-arrow has no type ${type}. Upgrade it.`);
    const copy = Object.assign(Object.create(ownClass.prototype), type, { typeId: type.typeId });
    if (type.children) copy.children = type.children.map(toOwnArrowField);
    if (type.typeId === Type.Dictionary) {
      copy.indices = toOwnArrowType(copy.indices);
      copy.dictionary = toOwnArrowType(copy.dictionary);
    }
    return copy;
  });
}

/** The same data, with its children and dictionary, as objects of our copy of Arrow. No buffer is copied. */
export function toOwnArrowData(data: Data): Data {
  return convertOnce(data, Data, () => {
    const { offset, length, nullCount, buffers, children, dictionary, variadicBuffers } = data;
    const entries =
      dictionary && convertOnce(dictionary, Vector, () => new Vector(dictionary.data.map(toOwnArrowData)));
    const type = toOwnArrowType(data.type);
    return new Data(type, offset, length, nullCount, buffers, children.map(toOwnArrowData), entries, variadicBuffers);
  });
}
