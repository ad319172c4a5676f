// Holds the Plan that this kernel runs, and gives the addresses of its records and of the input window's slots.
// src/kernel/layout.ts describes the format.
// A window is the range of rows that the kernel holds at a time.
import {
  CELLS_WORDS,
  FACTOR_SLOT,
  FACTOR_WORDS,
  PLAN_DIGIT_COUNT,
  PLAN_PRODUCT_COUNT,
  PLAN_TERM_COUNT,
  PLAN_WORDS,
  STEP_WORDS,
  TERM_WORDS,
} from '../src/kernel/layout';
import { F64, getI32, I32 } from './memory';

export const TERM_BYTES = <usize>TERM_WORDS * I32;
export const STEP_BYTES = <usize>STEP_WORDS * I32;
export const FACTOR_BYTES = <usize>FACTOR_WORDS * I32;

/** The address of the Plan's header. */
export let plan: usize = 0;
let numberSlots: usize = 0;
let codeSlots: usize = 0;
let cellSlots: usize = 0;
let slotRows: i32 = 0;

/** Sets the Plan and the slots that later calls use. Neighbouring slots start `rowsPerSlot` rows apart. */
export function usePlan(words: usize, numbers: usize, codes: usize, cells: usize, rowsPerSlot: i32): void {
  plan = words;
  numberSlots = numbers;
  codeSlots = codes;
  cellSlots = cells;
  slotRows = rowsPerSlot;
}

/** Returns the address of the first term record. */
export function firstTerm(): usize {
  return plan + <usize>PLAN_WORDS * I32;
}

/** Returns the address after the last term record, which is also that of the first product step. */
export function termsEnd(): usize {
  return firstTerm() + <usize>getI32(plan, PLAN_TERM_COUNT) * TERM_BYTES;
}

/** Returns the address of the first digit step. */
export function firstDigit(): usize {
  return termsEnd() + <usize>getI32(plan, PLAN_PRODUCT_COUNT) * STEP_BYTES;
}

/** Returns the address of the first factor record, which is also the end of the digit steps. */
export function firstFactor(): usize {
  return firstDigit() + <usize>getI32(plan, PLAN_DIGIT_COUNT) * STEP_BYTES;
}

/** Returns the address of a row in a number slot. */
export function numbersAt(slot: i32, row: i32): usize {
  return numberSlots + <usize>(slot * slotRows + row) * F64;
}

/** Returns the address of a row in a code slot. */
export function codesAt(slot: i32, row: i32): usize {
  return codeSlots + <usize>(slot * slotRows + row) * I32;
}

/** Returns the address of the record that locates a vector factor's cells (the `CELLS_` fields). */
export function cellsOf(factor: usize): usize {
  return cellSlots + <usize>(getI32(factor, FACTOR_SLOT) * CELLS_WORDS) * I32;
}
