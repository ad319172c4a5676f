import { Encoder } from '../encode/encoder.js';
import { Machine, type MachineShape, type Pass, type PassTotals } from '../kernel/machine.js';
import { borrowKernel, returnKernel } from '../kernel/tenant.js';
import type { FeatureRows } from '../ml/feature-rows.js';
import { checkKnownClasses, formulaRows } from '../stages/rformula/feature-rows.js';
import { BatchDeserializer, type SerializedBatch } from './parcel.js';

/** A worker's part of training a factorization machine. It encodes its rows once, and keeps them for all passes. */
export class TrainJob {
  private readonly deserializer = new BatchDeserializer();
  private readonly kernel = borrowKernel();
  private readonly encoder: Encoder;
  private readonly fmKernel: Machine;
  private readonly parts: FeatureRows[] = [];

  constructor({
    spec,
    mode,
    formulaText,
    shape,
  }: Pick<Encoder, 'spec' | 'mode' | 'formulaText'> & { shape: MachineShape }) {
    this.encoder = new Encoder(spec, mode, formulaText);
    this.fmKernel = new Machine(this.kernel, shape);
  }

  /** Encodes a batch of training rows, and keeps it. */
  add(batch: SerializedBatch): void {
    const { encoder } = this;
    const rows = formulaRows(encoder, encoder.binder().bind(this.deserializer.deserialize(batch)), 0, batch.numRows);
    checkKnownClasses(encoder, rows);
    this.parts.push(rows);
  }

  /** Runs one pass over this worker's rows. `vector` arrives with the weights, and returns with the gradient. */
  pass({ pass, vector }: { pass: Pass; vector: Float64Array }): PassTotals & { vector: Float64Array } {
    this.fmKernel.weights.view.set(vector);
    const totals = this.fmKernel.pass(this.parts, pass);
    if (pass.withGradient) vector.set(this.fmKernel.gradient.view);
    return { ...totals, vector };
  }

  release(): void {
    this.encoder.tenant.leave();
    returnKernel(this.kernel);
  }
}
