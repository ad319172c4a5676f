import type { Frame } from '../../columns/frame.js';
import { readRowNumbers } from '../../ml/feature-rows.js';

/** Each row's offset, or undefined if no column is named. It throws on one that is missing or infinite. */
export function readOffsets(frame: Frame, offsetCol: string | undefined): Float64Array | undefined {
  return offsetCol ? readRowNumbers(frame, offsetCol, 'offset', Number.NEGATIVE_INFINITY) : undefined;
}
