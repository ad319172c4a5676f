import { type DataType, type Field, FixedSizeList, List, Struct, Type } from 'apache-arrow';

/** Returns a type whose children have the types that `typeOf` gives. It is the same object if none of them changes. */
export function withChildren(type: DataType, typeOf: (child: Field) => DataType): DataType {
  const children = (type.children ?? []).map((child) => child.clone({ type: typeOf(child) }));
  if (children.every((child, at) => child.type === type.children[at].type)) return type;
  if (type.typeId === Type.Struct) return new Struct(children);
  if (type.typeId === Type.List) return new List(children[0]);
  if (type.typeId === Type.FixedSizeList) return new FixedSizeList((type as FixedSizeList).listSize, children[0]);
  return Object.assign(Object.create(Object.getPrototypeOf(type)), type, { children });
}
