import type { Matrix } from '../columns/matrix.js';
import { formatCount, LIMITS, RFormulaError } from '../errors.js';
import type { HandleInvalid, Spec, StringFactor } from '../fit/spec.js';
import { KernelLease } from '../kernel/lease.js';
import type { Dtype } from '../kernel/output-window.js';
import { compilePlan, type Plan } from '../plan/compile.js';
import { ResultBuffers } from './buffers.js';
import { DenseWriter } from './dense-writer.js';
import { Binder, type Inputs } from './inputs.js';
import { Levels, levelsOfFactor } from './levels.js';
import type { AnyEncodeOptions } from './options.js';
import { Sources } from './sources.js';
import { CscWriter, CsrWriter, checkStoredValues } from './sparse-writers.js';
import { type CompiledModel, type LoadedRows, Workspace } from './workspace.js';
import type { MatrixWriter, WriteJob } from './writer.js';

/**
 * Turns columns into a matrix, for one Spec and one setting of `handleInvalid`. It compiles the Spec to a Plan once.
 * Each call then loads a window of rows into the kernel, has a writer copy the encoded rows out, and repeats.
 */
export class Encoder implements CompiledModel {
  readonly plan: Plan;
  readonly levels: readonly Levels[];
  readonly sources: Sources;
  /** The lease on the kernel that holds this encoder's plan and level tables. */
  readonly lease: KernelLease<Workspace> = new KernelLease((kernel) => new Workspace(kernel, this));

  /**
   * @param formulaText The formula as it was written, for error messages.
   * @param canKeep False for a model that has no `handleInvalid: 'keep'`, so that errors do not advise it.
   */
  constructor(
    readonly spec: Spec,
    readonly mode: HandleInvalid,
    readonly formulaText: string,
    readonly canKeep = true,
  ) {
    this.plan = compilePlan(spec, mode);
    const levels = this.plan.codes.map(({ factor }) => levelsOfFactor(spec.factors[factor] as StringFactor));
    this.sources = new Sources(spec, mode);
    this.levels = spec.label?.classes ? [...levels, new Levels(spec.label.classes, spec.label)] : levels;
  }

  /** Makes a binder, which finds this model's columns in a table. Its constructor explains `allowsLateColumns`. */
  binder(allowsLateColumns = false): Binder {
    return new Binder(this.sources, this.formulaText, allowsLateColumns);
  }

  /** Encodes `rows` rows from `start` on. The caller must have validated the options. */
  encode(inputs: Inputs, start: number, rows: number, options: AnyEncodeOptions = {}): Matrix {
    const { layout = 'dense', order = 'row', dtype = 'float64', labelDtype, out } = options;
    const { plan } = this;
    if (inputs.firstRow + start + rows > LIMITS.rows) {
      throw new RFormulaError(
        'LIMIT',
        `rowIndex cannot count past ${formatCount(LIMITS.rows)} rows. Encode the data in parts.`,
      );
    }
    if (layout !== 'dense' && this.mode !== 'skip') checkStoredValues(rows * plan.minPerRow);
    const buffers = new ResultBuffers(out, inputs.buffers);
    const job: WriteJob = { plan, dtype, rows, buffers };
    return this.lease.use((workspace) => {
      // Passes all rows through the kernel, a window at a time, and returns how many were kept. CSC does this twice.
      const runPass = (
        write: MatrixWriter['write'],
        visit?: (from: number, loaded: LoadedRows, at: number) => void,
      ): number => {
        let numRows = 0;
        for (let from = start; from < start + rows; ) {
          const loaded = workspace.load(inputs, from, start + rows - from);
          visit?.(from, loaded, numRows);
          write(workspace.output, loaded.kept, numRows);
          from += loaded.taken;
          numRows += loaded.kept;
        }
        return numRows;
      };
      const writer =
        layout === 'dense'
          ? new DenseWriter(job, order)
          : layout === 'csr'
            ? new CsrWriter(job)
            : new CscWriter(job, runPass);
      const rowIndex = buffers.take('rowIndex', Uint32Array, rows);
      const label = inputs.label && buffers.take('label', Float64Array, rows);
      const offset = this.spec.offsets && buffers.take('offset', Float64Array, rows);
      const numRows = runPass(writer.write.bind(writer), (from, loaded, at) => {
        workspace.readRowIndex(inputs.firstRow + from, loaded, rowIndex, at);
        if (inputs.label && label) workspace.readLabels(inputs.label, from, loaded, label, at);
        if (offset) workspace.readOffsets(loaded, offset, at);
      });
      const matrix: Matrix = {
        numRows,
        numCols: plan.width,
        ...writer.finish(numRows),
        rowIndex: rowIndex.subarray(0, numRows),
      };
      if (label) matrix.label = inDtype(label.subarray(0, numRows), labelDtype);
      if (offset) matrix.offset = inDtype(offset.subarray(0, numRows), labelDtype);
      return matrix;
    });
  }
}

/** Rounds labels or offsets to float32 if asked. Only the public methods ask, and their types then say so. */
function inDtype(numbers: Float64Array, dtype: Dtype | undefined): Float64Array {
  return dtype === 'float32' ? (new Float32Array(numbers) as unknown as Float64Array) : numbers;
}
