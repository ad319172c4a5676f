import { bytesIn, viewOf } from '../bytes.js';

const OFFSET_BYTES = 4;
const FIRST_SLOT = 4;
const SLOT_BYTES = 2;

/**
 * Reads one table of a FlatBuffer, the encoding of Arrow's metadata. Fields are addressed by their number. Unlike
 * Arrow's own reader, it throws if anything lies outside the buffer.
 */
export class FlatTable {
  constructor(
    readonly view: DataView,
    readonly start: number,
  ) {}

  /** Returns the table at the root of a FlatBuffer. */
  static root(bytes: Uint8Array): FlatTable {
    const view = viewOf(bytes);
    return new FlatTable(view, view.getUint32(0, true));
  }

  /** Returns the position of a field's value, or undefined if the field is absent and so has its default. */
  positionOf(field: number): number | undefined {
    const slot = this.slotOf(field);
    const offset = slot && this.view.getUint16(slot, true);
    return offset ? this.start + offset : undefined;
  }

  /** Makes a field absent, by changing the buffer in place. This affects every table that shares this one's vtable. */
  remove(field: number): void {
    const slot = this.slotOf(field);
    if (slot) this.view.setUint16(slot, 0, true);
  }

  /** Reads a one-byte field, or 0 if it is absent. */
  byte(field: number): number {
    const at = this.positionOf(field);
    return at ? this.view.getUint8(at) : 0;
  }

  /** Reads a 64-bit integer field, or 0 if it is absent. */
  long(field: number): number {
    const at = this.positionOf(field);
    return at ? longAt(this.view, at) : 0;
  }

  /** Reads a field that holds a table. */
  table(field: number): FlatTable | undefined {
    const at = this.positionOf(field);
    return at ? new FlatTable(this.view, this.follow(at)) : undefined;
  }

  /** Returns the start and the element count of a vector or a string, after checking its bounds. */
  vector(field: number, elementBytes: number): { start: number; length: number } {
    const at = this.positionOf(field);
    if (!at) return { start: 0, length: 0 };
    const length = this.view.getUint32(this.follow(at), true);
    const start = this.follow(at) + OFFSET_BYTES;
    if (start + length * elementBytes > this.view.byteLength) throw new Error('a list lies outside its message');
    return { start, length };
  }

  /** Returns the position of each element of a vector. */
  elementPositions(field: number, elementBytes: number): number[] {
    const { start, length } = this.vector(field, elementBytes);
    return Array.from({ length }, (_, index) => start + index * elementBytes);
  }

  /** Reads a field that holds a vector of tables. */
  tables(field: number): FlatTable[] {
    return this.elementPositions(field, OFFSET_BYTES).map((at) => new FlatTable(this.view, this.follow(at)));
  }

  /** Reads a field that holds a string. */
  text(field: number): string {
    const { start, length } = this.vector(field, 1);
    return new TextDecoder().decode(bytesIn(this.view).subarray(start, start + length));
  }

  /** Shortens a vector of structs or numbers to the flagged elements, by changing the buffer in place. */
  keepStructs(field: number, elementBytes: number, isKept: readonly boolean[]): void {
    const bytes = bytesIn(this.view);
    this.keep(field, elementBytes, isKept, (from, to) => bytes.copyWithin(to, from, from + elementBytes));
  }

  /** Shortens a vector of tables to the flagged elements, by changing the buffer in place. */
  keepTables(field: number, isKept: readonly boolean[]): void {
    this.keep(field, OFFSET_BYTES, isKept, (from, to) => this.view.setUint32(to, this.follow(from) - to, true));
  }

  private keep(
    field: number,
    elementBytes: number,
    isKept: readonly boolean[],
    move: (from: number, to: number) => void,
  ): void {
    const all = this.elementPositions(field, elementBytes);
    if (all.length !== isKept.length) throw new Error('a list does not fit the schema');
    const kept = all.filter((_, index) => isKept[index]);
    for (const [index, from] of kept.entries()) move(from, all[index]);
    if (all.length > 0) this.view.setUint32(all[0] - OFFSET_BYTES, kept.length, true);
  }

  /** Returns the position that the relative offset at `at` points to. */
  private follow(at: number): number {
    return at + this.view.getUint32(at, true);
  }

  /** Returns the position of a field's entry in the vtable, or undefined if the vtable ends before it. */
  private slotOf(field: number): number | undefined {
    const vtable = this.start - this.view.getInt32(this.start, true);
    const slot = FIRST_SLOT + field * SLOT_BYTES;
    return slot < this.view.getUint16(vtable, true) ? vtable + slot : undefined;
  }
}

/** Reads a little-endian 64-bit integer as a number. */
export function longAt(view: DataView, at: number): number {
  return Number(view.getBigInt64(at, true));
}
