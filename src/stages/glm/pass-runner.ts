// Runs one thread's share of each pass of a regression. passes.ts explains the passes.
import type { Frame } from '../../columns/frame.js';
import type { InvalidRowsListener } from '../../encode/inputs.js';
import { fullKernelModule } from '../../kernel/file-kernel.js';
import { borrowKernel, returnKernel } from '../../kernel/lease.js';
import { type RegressionKernel, RegressionTile } from '../../kernel/regression-tile.js';
import type { Design } from './design.js';
import { ModelRows } from './model-rows.js';
import type { Pass, PassResult } from './passes.js';
import { SumsAccumulator } from './sums-accumulator.js';
import { Surveyor } from './surveyor.js';

/** The most features in a regression. Memory grows with their square, and time with their cube. */
export const MAX_FEATURES = 10_000;

/** What else `addFrame` does with the rows. */
export interface FrameOptions {
  /** Is given each window of rows, packed for `addPacked`. It must copy the bytes to keep them. */
  readonly onPacked?: (bytes: Uint8Array) => void;
  readonly onInvalid?: InvalidRowsListener;
}

/** Holds a kernel with one design's plan. For each pass, call `begin`, add the rows, and call `finish`. */
export class PassRunner {
  private readonly kernel = borrowKernel(fullKernelModule) as RegressionKernel;
  private readonly rows: ModelRows;
  /** It is absent for a design that is too wide. That is still surveyed, since it may have levels that no row uses. */
  private readonly tile: RegressionTile | undefined;
  private surveyor: Surveyor | undefined;
  private accumulator: SumsAccumulator | undefined;

  constructor(readonly design: Design) {
    this.rows = new ModelRows(this.kernel, design);
    const { width, words, cells } = this.rows.encoder.plan;
    const vectorRows = cells.length > 0 ? this.rows.workspace.output : undefined;
    this.tile = width <= MAX_FEATURES ? new RegressionTile(this.kernel, words, vectorRows) : undefined;
  }

  begin(pass: Pass): void {
    const { kernel, rows, design } = this;
    this.surveyor = pass.kind === 'survey' ? new Surveyor(kernel, rows, design.settings) : undefined;
    if (pass.kind === 'survey') return;
    this.accumulator ??= new SumsAccumulator(kernel, rows, this.tile as RegressionTile, design.settings);
    this.accumulator.begin(pass);
  }

  /** Adds the rows of a table. */
  addFrame(frame: Frame, options?: FrameOptions): void {
    this.open(frame, options)(0, frame.numRows);
  }

  /** Finds the columns in a table, and returns a function that adds a range of its rows to the current pass. */
  open(frame: Frame, { onPacked, onInvalid }: FrameOptions = {}): (first: number, count: number) => void {
    const { rows, surveyor, tile } = this;
    const inputs = { ...rows.bind(frame), onInvalid };
    return (first, count) => {
      for (let start = first; start < first + count; ) {
        const taken = rows.load(inputs, start, first + count - start);
        if (surveyor) {
          surveyor.add(frame.firstRow + start, taken);
          if (tile && !surveyor.survey.sample) surveyor.takeSample(tile);
        } else this.accumulator?.add();
        if (onPacked && rows.count > 0) onPacked(rows.pack());
        start += taken;
      }
    };
  }

  /** Adds rows that the first pass, the survey, has packed, on this thread or another. */
  addPacked(bytes: Uint8Array): void {
    this.rows.unpack(bytes);
    this.accumulator?.add();
  }

  finish(): PassResult {
    this.rows.checkColumnsFound();
    return this.surveyor?.survey ?? (this.accumulator as SumsAccumulator).finish();
  }

  /** Gives the kernel back. The runner must not be used afterwards. */
  release(): void {
    returnKernel(this.kernel);
  }
}

/** Begins a pass, and returns its runner: a new one for a survey, since that brings a new design. */
export function beginPass(runner: PassRunner | undefined, pass: Pass): PassRunner {
  const next = pass.kind === 'survey' ? new PassRunner(pass.design) : (runner as PassRunner);
  if (next !== runner) runner?.release();
  next.begin(pass);
  return next;
}
