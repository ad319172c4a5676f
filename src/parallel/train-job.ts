import { Encoder } from '../encode/encoder.js';
import { Machine, type MachineShape, type Pass, type PassTotals } from '../kernel/machine.js';
import { borrowKernel, returnKernel } from '../kernel/tenant.js';
import type { FeatureRows } from '../ml/feature-rows.js';
import { checkKnownClasses, formulaRows } from '../stages/rformula/feature-rows.js';
import { type Parcel, Unpacker } from './parcel.js';

/** A worker's share of the training rows. It encodes them once, and keeps them for all the passes. */
export class TrainJob {
  private readonly unpacker = new Unpacker();
  private readonly kernel = borrowKernel();
  private readonly encoder: Encoder;
  private readonly machine: Machine;
  private readonly parts: FeatureRows[] = [];

  constructor({
    spec,
    mode,
    formulaText,
    shape,
  }: Pick<Encoder, 'spec' | 'mode' | 'formulaText'> & { shape: MachineShape }) {
    this.encoder = new Encoder(spec, mode, formulaText);
    this.machine = new Machine(this.kernel, shape);
  }

  add(parcel: Parcel): void {
    const { encoder } = this;
    const rows = formulaRows(encoder, encoder.binder().bind(this.unpacker.unpack(parcel)), 0, parcel.numRows);
    checkKnownClasses(encoder, rows);
    this.parts.push(rows);
  }

  /** `vector` brings the weights, and takes the gradient back. */
  pass({ pass, vector }: { pass: Pass; vector: Float64Array }): PassTotals & { vector: Float64Array } {
    this.machine.weights.view.set(vector);
    const totals = this.machine.pass(this.parts, pass);
    if (pass.withGradient) vector.set(this.machine.gradient.view);
    return { ...totals, vector };
  }

  release(): void {
    this.encoder.tenant.leave();
    returnKernel(this.kernel);
  }
}
