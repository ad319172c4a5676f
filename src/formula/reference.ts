import type { Span } from '../errors.js';
import type { Call } from './tree.js';

/** A variable of the formula (a name or a call), matched to the data. */
export interface Reference {
  /** The formula's spelling, which feature names keep. */
  readonly name: string;
  /** The column's name in the data. For a call, it is a canonical text that all spellings of the call share. */
  readonly column: string;
  readonly span: Span;
  readonly call?: Call;
}
