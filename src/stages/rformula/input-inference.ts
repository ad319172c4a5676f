import type { Frame } from '../../columns/frame.js';
import { Encoder } from '../../encode/encoder.js';
import { inferInputTypes } from '../../fit/infer-input-types.js';

/**
 * Holds a model's encoder, and is the only part of a model that ever changes.
 *
 * Spark's folder does not say whether an input that is no string was a number or a vector, nor what metadata it had,
 * though both can change the features. So a model from Spark infers them from the first data that shows them, and
 * keeps them from then on. A model that we fitted knows its inputs, and its encoder stays as it is.
 */
export class InputInference {
  /** Whether the inputs' types are still to be inferred. */
  isPending: boolean;

  constructor(public encoder: Encoder) {
    this.isPending = encoder.spec.isOpen === true;
  }

  /** The encoder for this data. It is a new one if the data has just shown the inputs to differ from what was assumed. */
  encoderFor(frame: Frame): Encoder {
    if (!this.isPending) return this.encoder;
    const { spec, mode, formulaText } = this.encoder;
    const inferred = inferInputTypes(spec, frame);
    if (inferred && inferred !== spec) this.encoder = new Encoder(inferred, mode, formulaText);
    this.isPending = !inferred;
    return this.encoder;
  }
}
