// Decides, from the job's own timings, when to hand steps to workers. Copying rows to a worker can cost as much as
// working on them, and the benefit depends on the data, the formula, the consumer and the free cores. So a job starts
// on the calling thread alone, and tries the workers only with time that it can afford to lose.

/** The share of a job's time that may be lost in trying the workers. */
const MAX_LOSS_SHARE = 0.02;
/** What even the shortest trial of the workers can lose, since they start cold and the steps need new buffers. */
const MIN_TRIAL_MS = 30;
/** A shorter step costs more in messages than a worker can save. */
const MIN_STEP_MS = 0.5;
/** The calling thread's speed is measured for at least this long before a trial. */
const MIN_MEASURED_MS = 15;
/** Beyond this much measured time, the older measurements count half. */
const MAX_MEASURED_MS = 60;
/** Sharing stops if it has saved no time after this many steps. */
const MAX_TRIAL_STEPS = 100;
/** Sharing stops after this long, so that the calling thread's own speed is measured again. */
const MAX_SHARED_MS = 2000;

/** Tracks the timings of one job, and says when to start and stop sharing. All times are milliseconds on one clock. */
export class SharingPolicy {
  /** Totals of the recent unshared steps. `ms` includes the time between steps, and `workMs` does not. */
  private measured = { ms: 0, workMs: 0, rows: 0, steps: 0 };
  private lastStepEnd: number | undefined;
  /** The current period of sharing. `allowance` is the time that it may lose. */
  private shared = { start: 0, rows: 0, steps: 0, allowance: 0 };
  /** The time that sharing has saved and that may be risked again. It is negative after a loss. */
  private balance = 0;
  /** The time that the latest period of sharing lost. The next one must be able to afford as much. */
  private lastLoss = 0;

  constructor(private readonly jobStart: number) {}

  /** Records an unshared step. The time since the previous step counts too, as the source and consumer used it. */
  noteOwnStep(rows: number, start: number, end: number): void {
    const { measured, lastStepEnd } = this;
    this.lastStepEnd = end;
    // A first step also sets things up, so it says little of the pace.
    if (lastStepEnd === undefined) return;
    const decay = measured.ms > MAX_MEASURED_MS ? 0.5 : 1;
    measured.ms = measured.ms * decay + end - lastStepEnd;
    measured.workMs = measured.workMs * decay + end - start;
    measured.rows = measured.rows * decay + rows;
    measured.steps = measured.steps * decay + 1;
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

  /** Records a step that began while sharing, on any thread. Returns whether to go on sharing. */
  noteSharedStep(rows: number, now: number): boolean {
    const { shared } = this;
    shared.rows += rows;
    shared.steps++;
    const allowedLoss = shared.steps < MAX_TRIAL_STEPS ? shared.allowance : 0;
    return this.gainAt(now) > -allowedLoss && now - shared.start < MAX_SHARED_MS;
  }

  /** Records the gain or loss of a period of sharing, once all its steps are done. */
  endSharing(now: number): void {
    const gain = this.gainAt(now);
    // Half of a gain may be risked again.
    this.balance += gain > 0 ? gain / 2 : gain;
    this.lastLoss = Math.max(0, -gain);
    this.measured = { ms: 0, workMs: 0, rows: 0, steps: 0 };
    this.lastStepEnd = undefined;
  }

  /** The time that the shared rows would have taken on this thread alone, minus the time that they did take. */
  private gainAt(now: number): number {
    const { measured, shared } = this;
    return (shared.rows * measured.ms) / measured.rows - (now - shared.start);
  }
}
