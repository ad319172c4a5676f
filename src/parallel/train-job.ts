import { Encoder } from '../encode/encoder.js';
import { type FileKernel, fullKernelModule } from '../kernel/file-kernel.js';
import { FmKernel, type FmShape, type PassOptions, type PassTotals } from '../kernel/fm-kernel.js';
import { borrowKernel, returnKernel } from '../kernel/lease.js';
import type { FeatureRows } from '../ml/feature-rows.js';
import { featureSizes } from '../stages/fm/scale-note.js';
import { formulaRows, withValidLabels } from '../stages/rformula/feature-rows.js';
import { BatchDeserializer, type SerializedBatch } from './serialized-batch.js';

/** A worker's part of training a factorization machine. It encodes its rows once, and keeps them for all passes. */
export class TrainJob {
  private readonly deserializer = new BatchDeserializer();
  private readonly kernel = borrowKernel(fullKernelModule) as FileKernel;
  private readonly encoder: Encoder;
  private readonly fmKernel: FmKernel;
  private readonly parts: FeatureRows[] = [];

  constructor({ spec, mode, formulaText, shape }: Pick<Encoder, 'spec' | 'mode' | 'formulaText'> & { shape: FmShape }) {
    this.encoder = new Encoder(spec, mode, formulaText);
    this.fmKernel = new FmKernel(this.kernel, shape);
  }

  /** Encodes a batch of training rows, and keeps it. Returns how many were not skipped. */
  add(batch: SerializedBatch): number {
    const { encoder } = this;
    const rows = formulaRows(encoder, encoder.binder().bind(this.deserializer.deserialize(batch)), 0, batch.numRows);
    this.parts.push(withValidLabels(encoder, rows));
    return this.parts[this.parts.length - 1].numRows;
  }

  /** Returns the largest absolute value of each feature in this worker's rows. */
  sizes(): Float64Array {
    return featureSizes(this.parts, this.encoder.plan.width);
  }

  /** Runs one pass over this worker's rows. `vector` arrives with the weights, and returns with the gradient. */
  pass({ pass, vector }: { pass: PassOptions; vector: Float64Array }): PassTotals & { vector: Float64Array } {
    this.fmKernel.weights.view.set(vector);
    const totals = this.fmKernel.pass(this.parts, pass);
    if (pass.withGradient) vector.set(this.fmKernel.gradient.view);
    return { ...totals, vector };
  }

  release(): void {
    this.encoder.lease.release();
    returnKernel(this.kernel);
  }
}
