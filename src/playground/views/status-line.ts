// The status line that the page shows for loading, encoding and training.
import { formatCount, pluralize } from '../../errors.js';
import type { Progress, Task } from '../task.js';
import { byId, createElement } from './dom.js';

/** Runs long work, and shows its progress, a cancel button, and then its outcome. New work cancels the old. */
export class StatusLine {
  private readonly box: HTMLElement;
  private readonly bar = createElement('progress');
  private readonly button = createElement('button', 'Cancel');
  private readonly text = createElement('p');
  private controller: AbortController | undefined;

  constructor(id: string) {
    this.box = byId(id);
    this.text.role = 'status';
    this.bar.ariaLabel = 'Progress';
    this.box.append(this.bar, this.button, this.text);
    this.button.addEventListener('click', () => {
      this.clear();
      this.show('Cancelled.');
    });
    this.clear();
  }

  /** Cancels any running work, and empties the line. */
  clear(): void {
    this.controller?.abort();
    this.show('');
  }

  /** Runs `work`, and shows the text that it returns, or its error. `describe` turns its progress into text. */
  async run(
    activity: string,
    describe: (progress: Progress, seconds: number) => string,
    work: (task: Task) => Promise<string>,
  ): Promise<void> {
    this.clear();
    this.controller = new AbortController();
    const { signal } = this.controller;
    let [step, started] = [undefined as string | undefined, performance.now()];
    const report = (progress: Progress): void => {
      if (signal.aborted) return;
      if (progress.step !== step || progress.done === 0) [step, started] = [progress.step, performance.now()];
      if (progress.total) this.bar.value = progress.done / progress.total;
      const done = describe(progress, (performance.now() - started) / 1000);
      this.text.textContent = `${activity} ${step ? `${step}: ` : ''}${done}`;
    };
    this.bar.removeAttribute('value');
    this.show(activity, 'busy');
    try {
      const outcome = await work({ signal, report });
      if (!signal.aborted) this.show(outcome);
    } catch (error) {
      if (!signal.aborted) this.show(withoutCarets(error), 'failed');
    }
  }

  private show(text: string, state?: 'busy' | 'failed'): void {
    this.box.classList.toggle('idle', text === '');
    this.text.textContent = text;
    this.text.className = state === 'failed' ? 'error' : '';
    // This makes a screen reader announce only the outcome, and not each step.
    this.text.ariaBusy = String(state === 'busy');
    this.bar.hidden = state !== 'busy';
    this.button.hidden = state !== 'busy';
  }
}

/** Progress as a count of rows. */
export function rowsText({ done, total }: Progress): string {
  return total ? `${formatCount(done)} of ${pluralize(total, 'row')}` : pluralize(done, 'row');
}

/** Returns an error's message without the formula and carets at its end, since the editor underlines the span. */
export function withoutCarets(error: unknown): string {
  return (error as Error).message.replace(/\n {2}.*\n +\^+$/, '');
}
