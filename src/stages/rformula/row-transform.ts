import type { Encoder } from '../../encode/encoder.js';
import { rowLoaderFor } from '../../encode/row-encoder.js';
import type { PipelineRow, RowResult } from '../../ml/pipeline-row.js';

/** Makes a formula's `transformRow`. The features stay sparse, so a row's cost does not grow with the levels. */
export function formulaRowTransform(encoder: Encoder, featuresCol: string): (row: PipelineRow) => RowResult {
  const loader = encoder.spec.offsets ? undefined : rowLoaderFor(encoder, false);
  if (!loader) return () => 'fallback';
  const { maxPerRow, width: size } = encoder.plan;
  const cells = { indices: new Int32Array(maxPerRow), values: new Float64Array(maxPerRow) };
  return (row) => {
    const outcome = loader.load(row.toObject());
    if (outcome !== 'loaded') return outcome;
    const count = loader.plan.writeSparse(cells);
    row.set(featuresCol, { size, indices: cells.indices.subarray(0, count), values: cells.values.subarray(0, count) });
    return 'done';
  };
}
