// A window of a regression's rows in the kernel: the inputs of its features, and each row's response, weight and offset.
// A window is the range of rows that the kernel holds at a time.
import type { Frame } from '../../columns/frame.js';
import type { Encoder } from '../../encode/encoder.js';
import type { Binder, Inputs } from '../../encode/inputs.js';
import { Workspace } from '../../encode/workspace.js';
import { Block, type Kernel, roundUp } from '../../kernel/kernel.js';
import { bindForFit, type Design, type FittingEncoder, fittingEncoder } from './design.js';

/** The start of packed rows, and of each array in them, is a multiple of this. */
const ALIGNMENT = Float64Array.BYTES_PER_ELEMENT;
/** Stands in for the response of a row of weight 0. Every family takes it. */
const IGNORED_RESPONSE = 1;

/** Loads rows from a table, or from the bytes that it packed them into during an earlier pass. */
export class ModelRows {
  /** How many rows the window holds. */
  count = 0;
  readonly encoder: Encoder;
  readonly slots: Omit<FittingEncoder, 'encoder'>;
  readonly workspace: Workspace;
  /** The response. For `cbind` it is the share of successes, and for a factor 0 at its first level and 1 at any other. */
  readonly y: Block<Float64Array>;
  /** The prior weights. For `cbind` they include the number of trials. */
  readonly weights: Block<Float64Array>;
  readonly offsets: Block<Float64Array>;
  /** The number of trials, for `cbind`. */
  readonly trials: Float64Array | undefined;
  private readonly binder: Binder;
  private packed = new Uint8Array();

  constructor(
    kernel: Kernel,
    private readonly design: Design,
  ) {
    const { encoder, ...slots } = fittingEncoder(design);
    [this.encoder, this.slots] = [encoder, slots];
    this.binder = encoder.binder(true);
    this.workspace = new Workspace(kernel, encoder);
    const { rows } = this.workspace.input;
    [this.y, this.weights, this.offsets] = [0, 1, 2].map(() => new Block(kernel, Float64Array, rows));
    this.weights.view.fill(1);
    this.offsets.view.fill(0);
    this.trials = slots.response.length === 2 ? new Float64Array(rows) : undefined;
  }

  /** Whether some row may have a weight other than 1. */
  get hasWeights(): boolean {
    return this.slots.weights !== undefined || this.trials !== undefined;
  }

  /** What R takes as each row's number of trials, for its starting mean: without `cbind`, the weight. */
  get sizes(): Float64Array {
    return this.trials ?? this.weights.view;
  }

  /** Finds the model's columns in a table. */
  bind(frame: Frame, isWhole?: boolean): Inputs {
    return bindForFit(this.encoder, this.binder, frame, this.design.settings, isWhole);
  }

  /** Throws if a needed column was in none of the tables. Row objects may leave one out until a later batch. */
  checkColumnsFound(): void {
    this.binder.finish();
  }

  /** Loads up to `wanted` rows from `start` on, and returns how many it took. `count` leaves out those that it skipped. */
  load(inputs: Inputs, start: number, wanted: number): number {
    const { taken, kept } = this.workspace.load(inputs, start, wanted);
    this.count = kept;
    this.derive();
    return taken;
  }

  /**
   * The window's inputs as numbers and codes, in bytes that are valid until the next call. Loading those costs far less
   * than loading the table again.
   */
  pack(): Uint8Array {
    const cellCounts = this.workspace.input.cells.map(({ ends }) => ends.view[this.count - 1]);
    const arrays = [Float64Array.of(this.count, ...cellCounts), ...this.inputArrays(cellCounts)];
    const length = arrays.reduce((sum, { byteLength }) => sum + roundUp(byteLength, ALIGNMENT), 0);
    if (this.packed.length < length) this.packed = new Uint8Array(length);
    const bytes = this.packed.subarray(0, length);
    let at = 0;
    for (const { buffer, byteOffset, byteLength } of arrays) {
      bytes.set(new Uint8Array(buffer, byteOffset, byteLength), at);
      at += roundUp(byteLength, ALIGNMENT);
    }
    return bytes;
  }

  /** Loads rows that `pack` gave, on any thread. */
  unpack(bytes: Uint8Array): void {
    const { input } = this.workspace;
    const header = new Float64Array(bytes.buffer, bytes.byteOffset, 1 + input.cells.length);
    const [count, ...cellCounts] = header;
    this.count = count;
    for (const [slot, cells] of cellCounts.entries()) input.reserveCells(slot, cells);
    let at = header.byteLength;
    for (const { buffer, byteOffset, byteLength } of this.inputArrays(cellCounts)) {
      new Uint8Array(buffer, byteOffset, byteLength).set(bytes.subarray(at, at + byteLength));
      at += roundUp(byteLength, ALIGNMENT);
    }
    input.runSteps(count);
    this.derive();
  }

  /** The parts of the input window that hold these rows. */
  private inputArrays(cellCounts: readonly number[]): ArrayBufferView[] {
    const { numbers, codes, cells } = this.workspace.input;
    return [
      ...[...numbers, ...codes, ...cells.flatMap(({ starts, ends }) => [starts, ends])].map(({ view }) =>
        view.subarray(0, this.count),
      ),
      ...cells.flatMap(({ indices, values }, slot) =>
        [indices, values].map(({ view }) => view.subarray(0, cellCounts[slot])),
      ),
    ];
  }

  /** Computes the response, the weights and the offsets from their slots. */
  private derive(): void {
    const { count, slots, trials } = this;
    const { numbers, codes } = this.workspace.input;
    const [y, weights, offsets] = [this.y.view, this.weights.view, this.offsets.view];
    const [first, second] = slots.response.map((slot) => numbers[slot].view);
    if (slots.weights !== undefined) weights.set(numbers[slots.weights].view.subarray(0, count));
    else if (trials) weights.fill(1, 0, count);
    if (trials) {
      for (let row = 0; row < count; row++) {
        trials[row] = first[row] + second[row];
        y[row] = first[row] / trials[row];
        weights[row] *= trials[row];
      }
    } else if (first) y.set(first.subarray(0, count));
    else {
      const classes = codes[codes.length - 1].view;
      for (let row = 0; row < count; row++) y[row] = classes[row] === 0 ? 0 : 1;
    }
    if (this.hasWeights) for (let row = 0; row < count; row++) if (weights[row] === 0) y[row] = IGNORED_RESPONSE;
    if (slots.offsets.length > 0) offsets.fill(0, 0, count);
    for (const slot of slots.offsets) {
      const values = numbers[slot].view;
      for (let row = 0; row < count; row++) offsets[row] += values[row];
    }
  }
}
