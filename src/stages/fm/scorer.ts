// Scoring with a trained factorization machine, and the two forms of its weights.
import { RFormulaError } from '../../errors.js';
import { type FileKernel, fullKernelModule } from '../../kernel/file-kernel.js';
import { FmKernel, parameterLayout, type SparseRows } from '../../kernel/fm-kernel.js';
import { RowScorer } from '../../kernel/fm-row-scorer.js';
import type { Kernel } from '../../kernel/kernel.js';
import { KernelLease } from '../../kernel/lease.js';
import type { SparseRow } from '../../plan/row-plan.js';
import type { Trained } from './trainer.js';

/** The weights in the form that users see, and that is saved. */
export interface Coefficients {
  intercept: number;
  linear: number[];
  /** For each feature, its factors. */
  factors: number[][];
}

/** Unpacks the kernel's one vector of parameters. */
export function coefficientsOf(trained: Trained): Coefficients {
  const { parameters, numFeatures, factorSize } = trained;
  const { stride, linear, intercept } = parameterLayout(trained);
  return {
    intercept: parameters[intercept],
    linear: Array.from(parameters.subarray(linear, intercept)),
    factors: Array.from({ length: numFeatures }, (_, feature) =>
      Array.from(parameters.subarray(feature * stride, feature * stride + factorSize)),
    ),
  };
}

/** Packs the weights into one vector of parameters, as the kernel takes them. */
export function parametersOf({ intercept, linear, factors }: Coefficients, factorSize: number): Float64Array {
  const layout = parameterLayout({ numFeatures: linear.length, factorSize });
  const parameters = new Float64Array(layout.length);
  for (const [feature, own] of factors.entries()) parameters.set(own, feature * layout.stride);
  parameters.set(linear, layout.linear);
  parameters[layout.intercept] = intercept;
  return parameters;
}

interface LoadedWeights {
  readonly fm: FmKernel;
  readonly rowScorer: RowScorer;
}

/** Scores rows with trained weights. They stay loaded in a kernel between calls, until another model needs it. */
export class Scorer {
  private readonly lease: KernelLease<LoadedWeights>;

  constructor(readonly trained: Trained) {
    const load = (kernel: Kernel): LoadedWeights => {
      const fm = new FmKernel(kernel as FileKernel, trained);
      fm.weights.view.set(trained.parameters);
      fm.useWeights();
      return { fm, rowScorer: new RowScorer(kernel as FileKernel, trained.factorSize) };
    };
    this.lease = new KernelLease(load, undefined, fullKernelModule);
  }

  /** The raw score of one row of `count` values. It is not checked, and may not be finite. */
  scoreRow({ indices, values }: SparseRow, count: number): number {
    return this.lease.use(({ rowScorer }) => rowScorer.score(indices, values, count));
  }

  /** The raw score of each row, written to `out` from `at` on. */
  score(rows: SparseRows, out: Float64Array = new Float64Array(rows.numRows), at = 0): Float64Array {
    this.lease.use(({ fm }) => fm.score(rows, out, at));
    for (let index = 0; index < rows.numRows; index++) {
      if (Number.isFinite(out[at + index])) continue;
      const row = rows.rowIndex[index];
      throw new RFormulaError(
        'DIVERGED',
        `Row ${row}: its score overflows. Scale its features as those of the training rows were.`,
        { row },
      );
    }
    return out;
  }
}
