// A text file does not declare the types of its numbers, and some stages from Spark depend on them.
import type { Schema } from 'apache-arrow';
import { describeField } from '../columns/arrow-types.js';
import type { FileTable } from '../io/table.js';
import { FROM_TEXT_KEY, type InputColumn } from '../ml/column-use.js';
import { type Guess, guessNotes } from '../ml/spark-types.js';

/**
 * Marks the fields of such columns with what all their cells look like, so that every batch is taken in the same way.
 * It gives a note with the guesses that can change a result.
 */
export async function markTextNumbers(
  table: FileTable,
  { fields }: Schema,
  reads: readonly InputColumn[],
  note: (text: string) => void,
): Promise<void> {
  const guesses: Guess[] = [];
  for (const { name, sparkType, mayBeText } of reads) {
    const own = sparkType || mayBeText ? table.finder.find(name) : undefined;
    const field = fields.find((candidate) => candidate.name === own);
    if (!field || describeField(field).type !== 'number' || !table.isText(field.name)) continue;
    const look = await table.numbersLookLike(field.name);
    field.metadata.set(FROM_TEXT_KEY, look);
    const isNumber = reads.some((other) => other.name === name && other.type === 'number');
    if (sparkType?.basis === 'guessed')
      guesses.push([name, look === 'none' || sparkType.type === 'string' ? sparkType.type : look]);
    else if (mayBeText && !isNumber && look === 'integer') guesses.push([name, look]);
  }
  for (const text of guessNotes(guesses)) note(text);
}
