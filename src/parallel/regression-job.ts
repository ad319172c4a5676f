import { beginPass, type PassRunner } from '../stages/glm/pass-runner.js';
import type { PassResult, SumsPass, SurveyPass } from '../stages/glm/passes.js';
import { BatchDeserializer, type SerializedBatch } from './serialized-batch.js';

/** A worker's part of `lm` or `glm`. It is sent its rows in the first pass, and keeps them for all later ones. */
export class RegressionJob {
  private readonly deserializer = new BatchDeserializer();
  private runner: PassRunner | undefined;
  private packed: Uint8Array[] = [];

  beginSurvey(pass: SurveyPass): void {
    this.runner = beginPass(this.runner, pass);
    this.packed = [];
  }

  add(batch: SerializedBatch): void {
    this.runner?.addFrame(this.deserializer.deserialize(batch), {
      onPacked: (bytes) => this.packed.push(bytes.slice()),
    });
  }

  finishSurvey(): PassResult {
    return (this.runner as PassRunner).finish();
  }

  /** Runs a later pass over this worker's rows. */
  sum(pass: SumsPass): PassResult {
    const runner = beginPass(this.runner, pass);
    for (const bytes of this.packed) runner.addPacked(bytes);
    return runner.finish();
  }

  release(): void {
    this.runner?.release();
  }
}
