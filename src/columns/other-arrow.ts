// Lets other copies of the Arrow library take our results. A program has several copies when it uses CommonJS, or when a
// package such as duckdb-wasm brings its own. Arrow tests its arguments with `instanceof`, and its writers silently drop
// what fails that test.
//
// A result cannot be an instance of two copies, and programs pass it to either. So it belongs to ours, and the other
// copy's classes get a `Symbol.hasInstance` that accepts ours too. Arrow 21.2 does the same for all classes but types.
import { Data, DataType, Field, RecordBatch, Schema, Table, Vector } from './arrow.js';

interface Class {
  readonly prototype: object;
}

/** The classes that Arrow tests for. */
const OWN_CLASSES = { Table, RecordBatch, Schema, Field, Data, Vector, DataType };

/** Whether a value is of this very class. Unlike `instanceof`, it is never true of another copy's object. */
export function isOf(value: unknown, { prototype }: Class): boolean {
  return Object.prototype.isPrototypeOf.call(prototype, value as object);
}

/** Makes another copy's class accept the instances of our class of the same name, unless it has a rule of its own. */
function accept(other: Class, own: Class): void {
  if (other === own || Object.hasOwn(other, Symbol.hasInstance)) return;
  Reflect.defineProperty(other, Symbol.hasInstance, {
    // Subclasses inherit this, and must go on accepting only their own instances.
    value(this: Class, value: unknown) {
      return isOf(value, this) || (this === other && isOf(value, own));
    },
  });
}

/** Makes the base class of an object, which may be of any copy of Arrow, accept the instances of our class `own`. */
export function acceptBeside(sample: object, own: Class): void {
  let base = sample;
  for (let next = Object.getPrototypeOf(base); next && Object.getPrototypeOf(next); next = Object.getPrototypeOf(next))
    base = next;
  // An object that only has Arrow's shape has no class to change.
  if (base !== sample) accept(base.constructor, own);
}

/** Makes the copy of Arrow that a table or a record batch came from accept our tables. */
export function acceptBesideTable(input: Table | RecordBatch): void {
  const isTable = 'batches' in input;
  if (isOf(input, isTable ? Table : RecordBatch)) return;
  const batch = isTable ? input.batches[0] : input;
  const vector = input.getChildAt?.(0);
  if (isTable) acceptBeside(input, Table);
  if (batch) acceptBeside(batch, RecordBatch);
  if (vector) acceptBeside(vector, Vector);
}

/** Makes a whole copy of Arrow, given as its exports, accept our objects. */
export function acceptIn(exports: Partial<Record<string, Class>>): void {
  for (const [name, own] of Object.entries(OWN_CLASSES)) if (exports[name]) accept(exports[name], own);
}
