// Runs a regression's passes over one table in memory, on this thread.
import { ArrowFrame } from '../../columns/arrow-frame.js';
import type { Frame } from '../../columns/frame.js';
import type { Design } from './design.js';
import { beginPass, type PassRunner } from './pass-runner.js';
import type { Steps } from './passes.js';

/** Runs the steps to their end, and returns their result. */
export function runOnTable<T>(steps: Steps<T>, frame: Frame): T {
  let runner: PassRunner | undefined;
  let packed: Uint8Array[] | undefined;
  try {
    for (let step = steps.next(); ; step = steps.next([runner.finish()])) {
      if (step.done) return step.value;
      const pass = step.value;
      runner = beginPass(runner, pass);
      if (pass.kind === 'survey') {
        const kept: Uint8Array[] = [];
        packed = isWorthPacking(pass.design, frame) ? kept : undefined;
        runner.addFrame(frame, { onPacked: packed && ((bytes) => kept.push(bytes)) });
      } else if (packed) for (const bytes of packed) runner.addPacked(bytes);
      else runner.addFrame(frame);
    }
  } finally {
    runner?.release();
  }
}

/** Numbers in Arrow columns load as fast as packed ones. Anything else is looked up, computed or converted only once. */
function isWorthPacking({ spec }: Design, frame: Frame): boolean {
  const isNumbers = spec.factors.every(({ type, call }) => type !== 'string' && call === undefined);
  return !(isNumbers && frame instanceof ArrowFrame);
}
