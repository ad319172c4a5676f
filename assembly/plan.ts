// Walks the Plan and finds its inputs in the window.
import {
  CELLS_WORDS,
  FACTOR_SLOT,
  FACTOR_WORDS,
  PLAN_WORDS,
  TERM_CODE_COUNT,
  TERM_VALUE_COUNT,
  TERM_WORDS,
} from '../src/kernel/layout';
import { F64, getI32, I32 } from './memory';

export let plan: usize = 0;
let numberSlots: usize = 0;
let codeSlots: usize = 0;
let cellSlots: usize = 0;
let slotRows: i32 = 0;

export function usePlan(words: usize, numbers: usize, codes: usize, cells: usize, rowsPerSlot: i32): void {
  plan = words;
  numberSlots = numbers;
  codeSlots = codes;
  cellSlots = cells;
  slotRows = rowsPerSlot;
}

export function firstTerm(): usize {
  return plan + <usize>PLAN_WORDS * I32;
}

export function valueFactor(term: usize, index: i32): usize {
  return term + <usize>(TERM_WORDS + index * FACTOR_WORDS) * I32;
}

export function codeFactor(term: usize, index: i32): usize {
  return valueFactor(term, getI32(term, TERM_VALUE_COUNT) + index);
}

export function nextTerm(term: usize): usize {
  return codeFactor(term, getI32(term, TERM_CODE_COUNT));
}

export function numbersOf(factor: usize, row: i32): usize {
  return numberSlots + <usize>(getI32(factor, FACTOR_SLOT) * slotRows + row) * F64;
}

export function codesOf(factor: usize, row: i32): usize {
  return codeSlots + <usize>(getI32(factor, FACTOR_SLOT) * slotRows + row) * I32;
}

export function cellsOf(factor: usize): usize {
  return cellSlots + <usize>(getI32(factor, FACTOR_SLOT) * CELLS_WORDS) * I32;
}
