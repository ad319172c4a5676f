// Runs a regression's passes over one table in memory, on this thread. The first pass, the survey, can pack the rows:
// keep them as the numbers and level codes that the kernel takes, so that later passes need not convert the table
// again.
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
        runner.addFrame(frame, { onPacked: packed && ((bytes) => kept.push(bytes.slice())) });
      } else if (packed) for (const bytes of packed) runner.addPacked(bytes);
      else runner.addFrame(frame);
    }
  } finally {
    runner?.release();
  }
}

/**
 * Packing saves looking strings up, computing functions and converting cells again. Numbers in Arrow columns load as fast
 * as packed ones, and copying them is a loss, which the few passes of `lm` win back only if there are enough strings.
 */
function isWorthPacking({ spec: { factors }, settings }: Design, frame: Frame): boolean {
  if (!(frame instanceof ArrowFrame) || factors.some(({ call }) => call !== undefined)) return true;
  const strings = factors.filter(({ type }) => type === 'string').length;
  return strings > (settings.method === 'lm' ? factors.length / 2 : 0);
}
