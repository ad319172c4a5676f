import type { Schema } from 'apache-arrow';
import type { ModelRun } from '../model-run.js';
import type { SkipCounter } from '../skip-counter.js';
import { featureProducer } from './features.js';
import { predictionProducer } from './predictions.js';
import type { MatrixSettings, OutputProducer } from './producer.js';

/** The producer of a run's output, for input of this schema. It counts the rows that it drops in `skips`. */
export function createProducer(
  { stages, output }: ModelRun,
  schema: Schema,
  settings: MatrixSettings,
  skips: SkipCounter,
): OutputProducer {
  return output === 'features'
    ? featureProducer(stages, schema, settings, skips)
    : predictionProducer(stages, schema, skips);
}
