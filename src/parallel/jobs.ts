// The jobs that a WorkerPool's workers run. A worker builds a job from the setup in its first request, and then answers
// calls to the job's methods until `release`.
import type { Matrix } from '../columns/matrix.js';
import { Encoder } from '../encode/encoder.js';
import type { AnyEncodeOptions } from '../encode/options.js';
import type { FitPass } from '../fit/fit-pass.js';
import type { HandleInvalid, LearnedByCall, Spec } from '../fit/spec.js';
import type { Counts } from '../fit/stats-collector.js';
import { RFormula } from '../stages/rformula/estimator.js';
import type { RFormulaParams } from '../stages/rformula/params.js';
import { RegressionJob } from './regression-job.js';
import { BatchDeserializer, type SerializedBatch } from './serialized-batch.js';
import { TrainJob } from './train-job.js';

/** Counts the rows that it is sent, for one pass of a fit. */
class FitJob {
  private readonly deserializer = new BatchDeserializer();
  private readonly fitPass: FitPass;

  constructor({
    params,
    learned,
    allowsCounts,
  }: { params: RFormulaParams; learned: LearnedByCall; allowsCounts?: boolean }) {
    this.fitPass = new RFormula(params).startFit(learned, allowsCounts).startPass();
  }

  count(batch: SerializedBatch): void {
    this.fitPass.add(this.deserializer.deserialize(batch));
  }

  finish(): Counts[] {
    return this.fitPass.finish();
  }

  release(): void {
    this.fitPass.release();
  }
}

/** Encodes the rows that it is sent, with one fitted model. */
class EncodeJob {
  private readonly deserializer = new BatchDeserializer();
  private readonly encoder: Encoder;

  constructor({ spec, mode, formulaText }: { spec: Spec; mode: HandleInvalid; formulaText: string }) {
    this.encoder = new Encoder(spec, mode, formulaText);
  }

  encode({ batch, options }: { batch: SerializedBatch; options: AnyEncodeOptions }): Matrix {
    return this.encoder.encode(
      this.encoder.binder().bind(this.deserializer.deserialize(batch)),
      0,
      batch.numRows,
      options,
    );
  }

  release(): void {
    this.encoder.lease.release();
  }
}

/** The job classes, by the `kind` that a request names. */
export const JOBS = { fit: FitJob, encode: EncodeJob, train: TrainJob, regress: RegressionJob };
export type PoolJobs = typeof JOBS;
