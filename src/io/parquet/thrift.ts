// Reads and writes Thrift's compact protocol, the encoding of Parquet's footer and page headers.
// Values keep their wire types, so that a footer can be changed and written back without knowing all its fields.
import { joinBytes } from '../bytes.js';

// The wire types.
const [TRUE, FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, SET] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const STRUCT = 12;
const STOP = 0;
/**
 * The largest value of a header's upper four bits. In a field header they hold the difference from the previous field
 * id. In a list header they hold the size, and this value means that the real size follows.
 */
const MAX_NIBBLE = 15;
const MAX_DEPTH = 32;

interface List {
  readonly type: number;
  readonly items: readonly Value[];
}

type Value = number | Uint8Array | List | ThriftStruct;

/** A Thrift struct: fields by their numeric ids. Unless noted, a getter throws if its field is absent or mistyped. */
export class ThriftStruct {
  constructor(readonly fields = new Map<number, { readonly type: number; readonly value: Value }>()) {}

  has(id: number): boolean {
    return this.fields.has(id);
  }

  number(id: number): number {
    return this.get(id, I16, I32, I64) as number;
  }

  text(id: number): string {
    return new TextDecoder('utf-8', { ignoreBOM: true }).decode(this.get(id, BINARY) as Uint8Array);
  }

  /** Reads a boolean field, or returns undefined if it is absent. */
  flag(id: number): boolean | undefined {
    return this.has(id) ? this.get(id, TRUE, FALSE) === TRUE : undefined;
  }

  struct(id: number): ThriftStruct {
    return this.get(id, STRUCT) as ThriftStruct;
  }

  numbers(id: number): readonly number[] {
    return (this.get(id, LIST) as List).items.filter((item) => typeof item === 'number');
  }

  /** Reads a list of structs. An absent field reads as an empty list. */
  structs(id: number): readonly ThriftStruct[] {
    const { type, items } = this.has(id) ? (this.get(id, LIST) as List) : { type: STRUCT, items: [] };
    if (type !== STRUCT && items.length > 0) throw new Error('a header or the footer has a list of the wrong type');
    return items as ThriftStruct[];
  }

  /**
   * Returns a copy with some fields changed. A number keeps its field's width or is 64-bit, and undefined removes a
   * field. In a list, a struct may be given as the bytes that `writeStruct` made of it.
   */
  with(
    changes: Readonly<
      Record<number, number | string | ThriftStruct | readonly (ThriftStruct | Uint8Array)[] | undefined>
    >,
  ): ThriftStruct {
    const fields = new Map(this.fields);
    for (const [key, value] of Object.entries(changes)) {
      const id = Number(key);
      if (value === undefined) fields.delete(id);
      else if (typeof value === 'number') fields.set(id, { type: fields.get(id)?.type ?? I64, value });
      else if (typeof value === 'string') fields.set(id, { type: BINARY, value: new TextEncoder().encode(value) });
      else
        fields.set(
          id,
          value instanceof ThriftStruct
            ? { type: STRUCT, value }
            : { type: LIST, value: { type: STRUCT, items: value } },
        );
    }
    return new ThriftStruct(fields);
  }

  /**
   * Returns a copy with some fields set to 32-bit integers or lists of them. Thrift's enums are 32-bit integers too.
   */
  withInt32(changes: Readonly<Record<number, number | readonly number[] | undefined>>): ThriftStruct {
    const fields = new Map(this.fields);
    for (const [id, value] of Object.entries(changes)) {
      if (typeof value === 'number') fields.set(Number(id), { type: I32, value });
      else if (value) fields.set(Number(id), { type: LIST, value: { type: I32, items: value } });
    }
    return new ThriftStruct(fields);
  }

  /** Returns a copy with one field set to a list of strings. */
  withTexts(id: number, texts: readonly string[]): ThriftStruct {
    const items = texts.map((text) => new TextEncoder().encode(text));
    return new ThriftStruct(new Map([...this.fields, [id, { type: LIST, value: { type: BINARY, items } }]]));
  }

  private get(id: number, ...types: number[]): Value {
    const field = this.fields.get(id);
    if (!field || !types.includes(field.type)) throw new Error('a header or the footer lacks a field');
    return field.value;
  }
}

/** Thrown when the bytes end before the struct does. The caller may try again with more. */
export class TruncatedStruct extends Error {}

/** Parses the struct at the start of `bytes`, and returns it with its length. Binary fields are views of `bytes`. */
export function readStruct(bytes: Uint8Array): { struct: ThriftStruct; length: number } {
  let at = 0;
  const take = (count: number): Uint8Array => {
    if (count > bytes.length - at) throw new TruncatedStruct('a header or the footer ends early');
    at += count;
    return bytes.subarray(at - count, at);
  };
  const byte = (): number => (at < bytes.length ? bytes[at++] : take(1)[0]);
  const unsigned = (): number => {
    let value = 0;
    for (let scale = 1, next = 0x80; next >= 0x80; scale *= 0x80) {
      if (scale > 2 ** 63) throw new Error('a header or the footer has an overlong number');
      next = byte();
      value += (next & 0x7f) * scale;
    }
    return value;
  };
  // Signed integers are zigzag encoded: 0, -1, 1, -2 and so on.
  const signed = (): number => {
    const value = unsigned();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  };
  function value(type: number, depth: number): Value {
    if (depth > MAX_DEPTH) throw new Error('a header or the footer is nested too deeply');
    if (type === TRUE || type === FALSE || type === BYTE) return byte();
    if (type === I16 || type === I32 || type === I64) return signed();
    if (type === DOUBLE || type === BINARY) return take(type === DOUBLE ? 8 : unsigned());
    if (type === STRUCT) return struct(depth + 1);
    if (type !== LIST && type !== SET) throw new Error('a header or the footer has an unknown type');
    const header = byte();
    const items = [];
    for (let left = header >> 4 === MAX_NIBBLE ? unsigned() : header >> 4; left > 0; left--)
      items.push(value(header & 15, depth + 1));
    return { type: header & 15, items };
  }
  function struct(depth: number): ThriftStruct {
    const read = new ThriftStruct();
    for (let id = 0, header = byte(); header !== STOP; header = byte()) {
      id = header >> 4 === 0 ? signed() : id + (header >> 4);
      const type = header & 15;
      // A boolean field has no bytes of its own: its wire type is its value.
      read.fields.set(id, { type, value: type === TRUE || type === FALSE ? type : value(type, depth) });
    }
    return read;
  }
  return { struct: struct(0), length: at };
}

/** Serializes a struct, with its fields in order of id. */
export function writeStruct(root: ThriftStruct): Uint8Array {
  const parts: Uint8Array[] = [];
  let pendingBytes: number[] = [];
  const unsigned = (number: number): void => {
    let rest = number;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) pendingBytes.push((rest % 0x80) | 0x80);
    pendingBytes.push(rest);
  };
  const signed = (number: number): void => unsigned(number < 0 ? -2 * number - 1 : 2 * number);
  function value(type: number, item: Value): void {
    if (item instanceof ThriftStruct) {
      let previous = 0;
      for (const [id, field] of [...item.fields].sort(([a], [b]) => a - b)) {
        const delta = id > previous && id - previous <= MAX_NIBBLE ? id - previous : 0;
        pendingBytes.push((delta << 4) | field.type);
        if (delta === 0) signed(id);
        if (field.type !== TRUE && field.type !== FALSE) value(field.type, field.value);
        previous = id;
      }
      pendingBytes.push(STOP);
    } else if (item instanceof Uint8Array) {
      if (type === BINARY) unsigned(item.length);
      parts.push(Uint8Array.from(pendingBytes), item);
      pendingBytes = [];
    } else if (typeof item === 'number') {
      if (type <= BYTE) pendingBytes.push(item);
      else signed(item);
    } else {
      pendingBytes.push((Math.min(item.items.length, MAX_NIBBLE) << 4) | item.type);
      if (item.items.length >= MAX_NIBBLE) unsigned(item.items.length);
      for (const element of item.items) value(item.type, element);
    }
  }
  value(STRUCT, root);
  return joinBytes([...parts, Uint8Array.from(pendingBytes)]);
}
