// Arithmetic on the rows of a matrix that stays in the kernel while a linear model is fitted. A row has three parts,
// so that each kind of feature costs as little as it can:
//
//     dense     features that most rows have: `denseWidth` doubles, two to an instruction
//     units     the slots of the cells that are 1, as the levels of a factor are: an addition each
//     valued    the slots and the values of all other cells
//
// A slot is a feature's place in a vector of coefficients, in bytes. The dense features have the first slots.
// src/kernel/packed-rows.ts allocates the arrays.
import { addProduct, sumLanes } from './lanes';
import { F64, getF64, getI32, I32, setF64, setI32, V128 } from './memory';

let dense: usize = 0;
/** The size of a row's dense part, which is an even count of doubles. */
let denseBytes: usize = 0;
let unitStarts: usize = 0;
let unitSlots: usize = 0;
let valuedStarts: usize = 0;
let valuedSlots: usize = 0;
let values: usize = 0;

/** Sets the matrix that the other functions work on. Each array of starts has one more entry than there are rows. */
export function usePackedRows(
  denseCells: usize,
  denseWidth: i32,
  startsOfUnits: usize,
  slotsOfUnits: usize,
  startsOfValued: usize,
  slotsOfValued: usize,
  valuedCells: usize,
): void {
  dense = denseCells;
  denseBytes = <usize>denseWidth * F64;
  unitStarts = startsOfUnits;
  unitSlots = slotsOfUnits;
  valuedStarts = startsOfValued;
  valuedSlots = slotsOfValued;
  values = valuedCells;
}

/**
 * Fills `count` rows from `first` on, from a window of CSR rows. The rows before them must be filled already.
 * @param slots has each feature's slot, counted in doubles.
 * @param shifts has what is subtracted in each dense slot.
 */
export function packWindow(
  first: i32,
  count: i32,
  starts: usize,
  indices: usize,
  cells: usize,
  slots: usize,
  shifts: usize,
): void {
  const bytes = denseBytes;
  const units = unitSlots;
  let numUnits = getI32(unitStarts, first);
  let numValued = getI32(valuedStarts, first);
  for (let row = 0, cell = 0, out = dense + <usize>first * bytes; row < count; row++, out += bytes) {
    for (let at: usize = 0; at < bytes; at += V128) v128.store(out + at, f64x2.neg(v128.load(shifts + at)));
    for (const end = getI32(starts, row + 1) - getI32(starts, 0); cell < end; cell++) {
      const slot = <usize>getI32(slots, getI32(indices, cell)) * F64;
      const value = getF64(cells, cell);
      if (slot < bytes) addTo(out + slot, value);
      else if (value === 1) setI32(units, numUnits++, <i32>slot);
      else {
        setI32(valuedSlots, numValued, <i32>slot);
        setF64(values, numValued++, value);
      }
    }
    setI32(unitStarts, first + row + 1, numUnits);
    setI32(valuedStarts, first + row + 1, numValued);
  }
}

/** The address of a row's first unit slot, which is also where the row before it ends. */
function unitsOf(row: i32): usize {
  return unitSlots + <usize>getI32(unitStarts, row) * I32;
}

/** Writes `intercept` plus each row's product with the coefficients to `out`, for `count` rows from `first` on. */
export function multiplyPackedRows(first: i32, count: i32, coefficients: usize, intercept: f64, out: usize): void {
  const bytes = denseBytes;
  let cells = dense + <usize>first * bytes;
  let unit = unitsOf(first);
  for (let row = first; row < first + count; row++, cells += bytes) {
    let pair = f64x2.splat(0);
    for (let at: usize = 0; at < bytes; at += V128)
      pair = addProduct(pair, v128.load(cells + at), v128.load(coefficients + at));
    // With two sums, an addition need not wait for the one before it.
    let even = intercept;
    let odd = 0.0;
    const end = unitsOf(row + 1);
    for (; unit + 3 * I32 < end; unit += 4 * I32) {
      even += load<f64>(coefficients + load<usize>(unit)) + load<f64>(coefficients + load<usize>(unit, I32));
      odd +=
        load<f64>(coefficients + load<usize>(unit, 2 * I32)) + load<f64>(coefficients + load<usize>(unit, 3 * I32));
    }
    for (; unit < end; unit += I32) even += load<f64>(coefficients + load<usize>(unit));
    for (let cell = getI32(valuedStarts, row), last = getI32(valuedStarts, row + 1); cell < last; cell++)
      odd += getF64(values, cell) * load<f64>(coefficients + getI32(valuedSlots, cell));
    setF64(out, row - first, even + odd + sumLanes(pair));
  }
}

/** Adds each row, times its number in `scales`, to `sums`. Returns the total of the scales. */
export function addPackedRows(first: i32, count: i32, scales: usize, sums: usize): f64 {
  const bytes = denseBytes;
  let cells = dense + <usize>first * bytes;
  let unit = unitsOf(first);
  let total = 0.0;
  for (let row = first; row < first + count; row++, cells += bytes) {
    const scale = getF64(scales, row - first);
    total += scale;
    inline.always(addScaled(sums, cells, bytes, scale));
    const end = unitsOf(row + 1);
    for (; unit + 3 * I32 < end; unit += 4 * I32) {
      addTo(sums + load<usize>(unit), scale);
      addTo(sums + load<usize>(unit, I32), scale);
      addTo(sums + load<usize>(unit, 2 * I32), scale);
      addTo(sums + load<usize>(unit, 3 * I32), scale);
    }
    for (; unit < end; unit += I32) addTo(sums + load<usize>(unit), scale);
    for (let cell = getI32(valuedStarts, row), last = getI32(valuedStarts, row + 1); cell < last; cell++)
      addTo(sums + getI32(valuedSlots, cell), scale * getF64(values, cell));
  }
  return total;
}

/**
 * Adds the product of each two cells of a row, times the row's weight, to the lower triangle of a square matrix of
 * `width` slots. A cell just right of the diagonal may be written too.
 */
export function addPackedProducts(count: i32, weights: usize, products: usize, width: i32): void {
  const bytes = denseBytes;
  const stride = <usize>width;
  for (let row = 0, cells = dense; row < count; row++, cells += bytes) {
    const weight = getF64(weights, row);
    for (let slot: usize = 0; slot < bytes; slot += F64)
      inline.always(addScaled(products + slot * stride, cells, slot + F64, weight * load<f64>(cells + slot)));
    for (let unit = unitsOf(row), end = unitsOf(row + 1); unit < end; unit += I32)
      addCellProducts(row, load<usize>(unit), weight, products + load<usize>(unit) * stride);
    for (let cell = getI32(valuedStarts, row), last = getI32(valuedStarts, row + 1); cell < last; cell++) {
      const slot = <usize>getI32(valuedSlots, cell);
      addCellProducts(row, slot, weight * getF64(values, cell), products + slot * stride);
    }
  }
}

/** Adds `scale` times each cell of a row, up to the one in `lastSlot`, to `sums`. Slots ascend within each part. */
function addCellProducts(row: i32, lastSlot: usize, scale: f64, sums: usize): void {
  addScaled(sums, dense + <usize>row * denseBytes, denseBytes, scale);
  for (let unit = unitsOf(row), end = unitsOf(row + 1); unit < end && load<usize>(unit) <= lastSlot; unit += I32)
    addTo(sums + load<usize>(unit), scale);
  for (let cell = getI32(valuedStarts, row), last = getI32(valuedStarts, row + 1); cell < last; cell++) {
    const slot = <usize>getI32(valuedSlots, cell);
    if (slot > lastSlot) break;
    addTo(sums + slot, scale * getF64(values, cell));
  }
}

function addTo(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) + value);
}

/** Adds `scale` times the doubles at `cells` to those at `sums`, in pairs. */
function addScaled(sums: usize, cells: usize, bytes: usize, scale: f64): void {
  const scales = f64x2.splat(scale);
  for (let at: usize = 0; at < bytes; at += V128)
    v128.store(sums + at, addProduct(v128.load(sums + at), v128.load(cells + at), scales));
}
