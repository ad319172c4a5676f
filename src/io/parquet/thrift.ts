// Thrift's compact protocol, in which Parquet writes its footer and page headers.
// Values keep their wire types, so that a footer can be changed and written back without knowing all its fields.
import { joinBytes } from '../bytes.js';

const [TRUE, FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, SET] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const STRUCT = 12;
const STOP = 0;
const LONGEST_DELTA = 15;
const DEEPEST = 32;

interface List {
  readonly type: number;
  readonly items: readonly Value[];
}

type Value = number | Uint8Array | List | Struct;

/** Fields by their ids. A getter throws if the field has another type. */
export class Struct {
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

  /** Undefined if the field is absent. */
  flag(id: number): boolean | undefined {
    return this.has(id) ? this.get(id, TRUE, FALSE) === TRUE : undefined;
  }

  struct(id: number): Struct {
    return this.get(id, STRUCT) as Struct;
  }

  structs(id: number): readonly Struct[] {
    const { type, items } = this.has(id) ? (this.get(id, LIST) as List) : { type: STRUCT, items: [] };
    if (type !== STRUCT && items.length > 0) throw new Error('a header or the footer has a list of the wrong type');
    return items as Struct[];
  }

  /** A copy with some fields changed. A number keeps its field's width, and undefined removes a field. */
  with(changes: Readonly<Record<number, number | string | Struct | readonly Struct[] | undefined>>): Struct {
    const fields = new Map(this.fields);
    for (const [key, value] of Object.entries(changes)) {
      const id = Number(key);
      if (value === undefined) fields.delete(id);
      else if (typeof value === 'number') fields.set(id, { type: fields.get(id)?.type ?? I64, value });
      else if (typeof value === 'string') fields.set(id, { type: BINARY, value: new TextEncoder().encode(value) });
      else
        fields.set(
          id,
          value instanceof Struct ? { type: STRUCT, value } : { type: LIST, value: { type: STRUCT, items: value } },
        );
    }
    return new Struct(fields);
  }

  /** A copy with some fields set to 32-bit integers, as Thrift's enums are too, or to lists of them. */
  withInt32(changes: Readonly<Record<number, number | readonly number[] | undefined>>): Struct {
    const fields = new Map(this.fields);
    for (const [id, value] of Object.entries(changes)) {
      if (typeof value === 'number') fields.set(Number(id), { type: I32, value });
      else if (value) fields.set(Number(id), { type: LIST, value: { type: I32, items: value } });
    }
    return new Struct(fields);
  }

  withTexts(id: number, texts: readonly string[]): Struct {
    const items = texts.map((text) => new TextEncoder().encode(text));
    return new Struct(new Map([...this.fields, [id, { type: LIST, value: { type: BINARY, items } }]]));
  }

  private get(id: number, ...types: number[]): Value {
    const field = this.fields.get(id);
    if (!field || !types.includes(field.type)) throw new Error('a header or the footer lacks a field');
    return field.value;
  }
}

/** More bytes would be needed to read the struct. */
export class EndsEarly extends Error {}

/** The struct at the start of `bytes`, and how many of them it takes. */
export function readStruct(bytes: Uint8Array): { struct: Struct; length: number } {
  let at = 0;
  const take = (count: number): Uint8Array => {
    if (count > bytes.length - at) throw new EndsEarly('a header or the footer ends early');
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
  const signed = (): number => {
    const value = unsigned();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  };
  function value(type: number, depth: number): Value {
    if (depth > DEEPEST) throw new Error('a header or the footer is nested too deeply');
    if (type === TRUE || type === FALSE || type === BYTE) return byte();
    if (type === I16 || type === I32 || type === I64) return signed();
    if (type === DOUBLE || type === BINARY) return take(type === DOUBLE ? 8 : unsigned());
    if (type === STRUCT) return struct(depth + 1);
    if (type !== LIST && type !== SET) throw new Error('a header or the footer has an unknown type');
    const header = byte();
    const items = [];
    for (let left = header >> 4 === LONGEST_DELTA ? unsigned() : header >> 4; left > 0; left--)
      items.push(value(header & 15, depth + 1));
    return { type: header & 15, items };
  }
  function struct(depth: number): Struct {
    const read = new Struct();
    for (let id = 0, header = byte(); header !== STOP; header = byte()) {
      id = header >> 4 === 0 ? signed() : id + (header >> 4);
      const type = header & 15;
      // A boolean field's value is its type.
      read.fields.set(id, { type, value: type === TRUE || type === FALSE ? type : value(type, depth) });
    }
    return read;
  }
  return { struct: struct(0), length: at };
}

export function writeStruct(root: Struct): Uint8Array {
  const parts: Uint8Array[] = [];
  let small: number[] = [];
  const unsigned = (number: number): void => {
    let rest = number;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) small.push((rest % 0x80) | 0x80);
    small.push(rest);
  };
  const signed = (number: number): void => unsigned(number < 0 ? -2 * number - 1 : 2 * number);
  function value(type: number, item: Value): void {
    if (item instanceof Struct) {
      let previous = 0;
      for (const [id, field] of [...item.fields].sort(([a], [b]) => a - b)) {
        const delta = id > previous && id - previous <= LONGEST_DELTA ? id - previous : 0;
        small.push((delta << 4) | field.type);
        if (delta === 0) signed(id);
        if (field.type !== TRUE && field.type !== FALSE) value(field.type, field.value);
        previous = id;
      }
      small.push(STOP);
    } else if (item instanceof Uint8Array) {
      if (type === BINARY) unsigned(item.length);
      parts.push(Uint8Array.from(small), item);
      small = [];
    } else if (typeof item === 'number') {
      if (type <= BYTE) small.push(item);
      else signed(item);
    } else {
      small.push((Math.min(item.items.length, LONGEST_DELTA) << 4) | item.type);
      if (item.items.length >= LONGEST_DELTA) unsigned(item.items.length);
      for (const element of item.items) value(item.type, element);
    }
  }
  value(STRUCT, root);
  return joinBytes([...parts, Uint8Array.from(small)]);
}
