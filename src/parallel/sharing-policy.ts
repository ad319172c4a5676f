// Decides, from the job's own timings, when to hand steps to workers. Copying rows to a worker can cost as much as
// working on them, and whether it pays depends on the data, the formula, the reader and the free cores. So a job starts
// on the calling thread alone, and tries the workers only with time that it can afford to lose.

/** The share of a job's time that may be lost in trying the workers. */
const MAX_LOSS_SHARE = 0.02;
/** What a try can lose however soon it is given up: the workers start cold, and the steps need new buffers. */
const MIN_TRIAL_MS = 30;
/** A shorter step costs more in messages than a worker can save. */
const MIN_STEP_MS = 0.5;
/** The pace of the calling thread alone is taken over about this long. */
const MIN_MEASURED_MS = 15;
const MAX_MEASURED_MS = 60;
/** Sharing that has not gained after this many steps is given up. */
const MAX_TRIAL_STEPS = 100;
/** After this long, the pace alone is measured again. */
const MAX_SHARED_MS = 2000;

/** Times are in milliseconds, on one clock. */
export class SharingPolicy {
  private measured = { ms: 0, workMs: 0, rows: 0, steps: 0 };
  private lastStepEnd: number | undefined;
  private shared = { start: 0, rows: 0, steps: 0, allowance: 0 };
  /** What sharing has gained so far, or lost. */
  private balance = 0;
  private lastLoss = 0;

  constructor(private readonly jobStart: number) {}

  /** Notes a step done alone. The time since the step before counts too, as the source and the reader took it. */
  noteOwnStep(rows: number, start: number, end: number): void {
    const { measured, lastStepEnd } = this;
    this.lastStepEnd = end;
    // A first step also sets things up, so it says little of the pace.
    if (lastStepEnd === undefined) return;
    const kept = measured.ms > MAX_MEASURED_MS ? 0.5 : 1;
    measured.ms = measured.ms * kept + end - lastStepEnd;
    measured.workMs = measured.workMs * kept + end - start;
    measured.rows = measured.rows * kept + rows;
    measured.steps = measured.steps * kept + 1;
  }

  /**
   * Whether to try the workers now.
   * @param rowsLeft counts the rows that are known to come.
   * @param overheadMs estimates what using the workers costs outside the steps.
   */
  shouldShare(now: number, rowsLeft: number, overheadMs: () => number): boolean {
    const { ms, workMs, rows, steps } = this.measured;
    if (ms < MIN_MEASURED_MS || workMs < MIN_STEP_MS * steps) return false;
    const jobMs = now - this.jobStart + (rowsLeft * ms) / rows;
    const allowance = MAX_LOSS_SHARE * jobMs + this.balance - overheadMs();
    this.shared = { start: now, rows: 0, steps: 0, allowance };
    return allowance > Math.max(MIN_TRIAL_MS, workMs / steps, this.lastLoss);
  }

  /** Notes a step that was begun while sharing, on any thread, and says whether to go on. */
  noteSharedStep(rows: number, now: number): boolean {
    const { shared } = this;
    shared.rows += rows;
    shared.steps++;
    const bearable = shared.steps < MAX_TRIAL_STEPS ? shared.allowance : 0;
    return this.gainAt(now) > -bearable && now - shared.start < MAX_SHARED_MS;
  }

  /** Call it once all the shared steps are done. */
  endSharing(now: number): void {
    const gain = this.gainAt(now);
    // Half of a gain may be risked again.
    this.balance += gain > 0 ? gain / 2 : gain;
    this.lastLoss = Math.max(0, -gain);
    this.measured = { ms: 0, workMs: 0, rows: 0, steps: 0 };
    this.lastStepEnd = undefined;
  }

  private gainAt(now: number): number {
    const { measured, shared } = this;
    return (shared.rows * measured.ms) / measured.rows - (now - shared.start);
  }
}
