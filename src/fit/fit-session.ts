import { type ColumnInfo, TYPE_DESCRIPTIONS } from '../columns/column.js';
import { formatCount, RFormulaError } from '../errors.js';
import type { Formula } from '../formula/tree.js';
import { buildSpec } from './build-spec.js';
import { mergeEntries } from './dictionary-entries.js';
import { FitPass } from './fit-pass.js';
import { KnownColumns } from './known-columns.js';
import { type FindNotes, fitNotes } from './notes.js';
import type { FitRules, LearnedByCall, Spec } from './spec.js';
import type { Counts } from './stats-collector.js';
import { Variables } from './variables.js';

/**
 * Drives one fit from start to finish. Call `startPass`, feed it every batch, and give its counts to `finalize`; repeat
 * until that returns a Spec, the plain data that describes the fitted formula. One pass is enough unless something
 * depends on what a function learns, as in `poly(scale(x), 2)`.
 */
export class FitSession {
  /** The number of rows in the previous pass. Every pass must see the same number. */
  private rows: number | undefined;
  /** The entries of each dictionary column, in their declared order. */
  private readonly entries = new Map<string, Set<string>>();
  /** Gives what the fit noticed. It is set once `finalize` has returned the Spec. */
  findNotes: FindNotes | undefined;

  /** @param learned What earlier passes learned. With the rules, it is all that a worker needs to join the fit. */
  constructor(
    private readonly formula: Formula,
    private readonly rules: FitRules,
    public learned: LearnedByCall = [],
  ) {}

  /**
   * Starts a pass over the data.
   *
   * @param isRepeatable Whether the batches can be read again. If not, and another pass will be needed, the first batch
   * throws.
   */
  startPass(isRepeatable = true): FitPass {
    return new FitPass(this.formula, (known, tolerant) => {
      const variables = new Variables(this.formula, this.rules, known, this.learned, tolerant);
      if (!isRepeatable && !variables.isLastPass) throw needsAnotherPass('these batches can be read only once');
      return variables;
    });
  }

  /** Ends a pass, given the counts from all its workers. Returns the Spec, or undefined if another pass is needed. */
  finalize(counts: readonly Counts[]): Spec | undefined {
    const rows = counts.reduce((sum, part) => sum + part.rows, 0);
    if (rows !== (this.rows ?? rows))
      throw needsAnotherPass(`they had ${formatCount(this.rows as number)} rows and then ${formatCount(rows)}`);
    if (counts.length === 0) {
      const message = 'There are no batches to fit on. An iterator that was read before has none left.';
      throw new RFormulaError('INVALID_PARAM', message);
    }
    this.rows = rows;
    // An empty array has no type. Treat it as numbers, the only type that can be fitted without rows.
    const typed = (info: ColumnInfo): ColumnInfo =>
      rows === 0 && info.type === 'null' ? { ...info, type: 'number', holds: TYPE_DESCRIPTIONS.number } : info;
    const known = new KnownColumns(new KnownColumns(counts.flatMap(({ columns }) => columns)).list().map(typed));
    mergeEntries(
      this.entries,
      counts.flatMap(({ entries }) => entries),
    );
    const resolve = (): Variables => new Variables(this.formula, this.rules, known, this.learned, false, this.entries);
    const variables = resolve();
    const samples = counts.map((part) => new Map(part.samples));
    for (const [call, transform] of variables.transforms) {
      const own = samples.flatMap((part) => (part.has(call) ? [part.get(call)] : []));
      this.learned = [...this.learned, [call, transform.finalize(own)]];
    }
    if (!variables.isLastPass) return undefined;
    const finalVariables = variables.transforms.size > 0 ? resolve() : variables;
    const spec = buildSpec(finalVariables, counts, this.learned);
    const keepsMissingLabel = counts.some((part) => part.keepsMissingLabel);
    // A closure would keep the counts alive for as long as the model lives.
    this.findNotes = fitNotes.bind(null, spec, {
      variables: finalVariables,
      rows,
      keepsMissingLabel,
      entries: this.entries,
    });
    return spec;
  }
}

/** Creates the error for batches that cannot be read a second time. */
function needsAnotherPass(problem: string): RFormulaError {
  const message =
    `A function in the formula builds on what another learns, so fitting reads the batches more than once, but ${problem}. ` +
    'Pass an array of batches, a file, or an object that starts afresh each time it is iterated.';
  return new RFormulaError('INVALID_PARAM', message);
}
