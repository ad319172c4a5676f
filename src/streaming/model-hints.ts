// Says how to read the columns of a text file for a model that is already fitted.
import { javaText } from '../columns/java-text.js';
import type { TypeHint } from '../io/text/infer-field.js';
import type { InputColumn } from '../ml/column-use.js';
import type { Model } from '../ml/stage.js';

/** The levels that a column is matched to, and whether the number 2 finds the level "2.0" among them. */
interface Levels {
  readonly texts: readonly string[];
  readonly takesJavaText: boolean;
}

/** Text that a reader may take for a number, a boolean or a missing value. */
const LIKE_VALUE = /^(?:[-+−]?[.,]?\d[-+\d.,' e]*|true|false|nan|[-+]?inf(?:inity)?|n\/?a|null)$|\p{Sc}/iu;
/** A call whose levels are the texts of its one column. */
const PLAIN_FACTOR = /^(?:as\.)?factor\([^,()]+\)$/;

/** How to read a column that one of `stages` reads, or undefined to infer its type. */
export function hintFor(column: InputColumn, stages: readonly Model[]): TypeHint | undefined {
  const { name, type } = column;
  if (type !== 'string') return type === 'date' ? 'string' : type === 'vector' ? undefined : type;
  const levels = column.levels
    ? { texts: column.levels, takesJavaText: true }
    : stages.map((stage) => levelsIn(stage, name)).find((found) => found);
  if (!levels) return 'spelledLevels';
  const likeValues = levels.texts.filter((level) => LIKE_VALUE.test(level));
  // With no such level, no number can match, and text is the quicker to read. The number NaN would be a missing value.
  if (likeValues.length === 0 || likeValues.includes('NaN')) return 'string';
  if (!areFoundByValue({ ...levels, texts: likeValues })) return 'spelledLevels';
  return likeValues.length === levels.texts.length ? 'numberLevels' : 'mixedLevels';
}

/** The levels that a formula matches the column to, unless it passes the column to a function that reads its text. */
function levelsIn(stage: Model, name: string): Levels | undefined {
  if (stage.kind !== 'RFormulaModel') return undefined;
  const { spec, sources } = stage.encoder;
  const users = spec.factors.filter((factor) => sources.inputsOf(factor).some(({ column }) => column === name));
  const [first] = users;
  if (!first && spec.label?.column === name) return { texts: spec.label.classes ?? [], takesJavaText: true };
  if (first?.type !== 'string' || !users.every(({ call }) => !call || PLAIN_FACTOR.test(call))) return undefined;
  return { texts: first.levels, takesJavaText: users.every(({ call }) => !call) };
}

/** Whether each level is the one that its own value matches. Of "2" and "2.0" together, only the first is. */
function areFoundByValue({ texts, takesJavaText }: Levels): boolean {
  const values = texts.map((text) => (text === 'true' || text === 'false' ? text : Number(text)));
  const isFound = (text: string, at: number): boolean =>
    text === String(values[at]) || (takesJavaText && text === javaText(values[at] as number));
  return texts.every(isFound) && new Set(values).size === texts.length;
}
