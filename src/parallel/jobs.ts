// What a worker can do. A job is made from one message, and then answers calls to its methods until it is dropped.
import type { Matrix } from '../columns/matrix.js';
import { Encoder } from '../encode/encoder.js';
import type { EncodeOptions } from '../encode/options.js';
import type { Counter } from '../fit/counter.js';
import type { HandleInvalid, Learnings, Spec } from '../fit/spec.js';
import type { Counts } from '../fit/survey.js';
import { RFormula } from '../stages/rformula/estimator.js';
import type { RFormulaParams } from '../stages/rformula/params.js';
import { type Parcel, Unpacker } from './parcel.js';
import { TrainJob } from './train-job.js';

class FitJob {
  private readonly unpacker = new Unpacker();
  private readonly counter: Counter;

  constructor({ params, learned }: { params: RFormulaParams; learned: Learnings }) {
    this.counter = new RFormula(params).startFit(learned).counter();
  }

  count(parcel: Parcel): void {
    this.counter.add(this.unpacker.unpack(parcel));
  }

  finish(): Counts[] {
    return this.counter.finish();
  }

  release(): void {
    this.counter.release();
  }
}

class EncodeJob {
  private readonly unpacker = new Unpacker();
  private readonly encoder: Encoder;

  constructor({ spec, mode, formulaText }: { spec: Spec; mode: HandleInvalid; formulaText: string }) {
    this.encoder = new Encoder(spec, mode, formulaText);
  }

  encode({ parcel, options }: { parcel: Parcel; options: EncodeOptions }): Matrix {
    return this.encoder.encode(this.encoder.binder().bind(this.unpacker.unpack(parcel)), 0, parcel.numRows, options);
  }

  release(): void {
    this.encoder.tenant.leave();
  }
}

export const JOBS = { fit: FitJob, encode: EncodeJob, train: TrainJob };
export type PoolJobs = typeof JOBS;
