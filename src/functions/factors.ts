// The functions that create levels, reorder them or choose their contrasts: `factor`, `ordered`, `relevel` and `C`.

import { optionName } from '../advice.js';
import { formatCount, quote } from '../errors.js';
import { suggest } from '../formula/suggest.js';
import { Arguments, type FunctionDefinition } from './arguments.js';
import { asTexts, levelText } from './as-texts.js';
import { CONTRAST_KINDS, POLYNOMIAL, TREATMENT } from './contrasts.js';
import { levelsOf, type TextValue, usedLevelsOf } from './values.js';

/** Reads an optional constant list, such as `c("a", "b")`, as the texts of levels. */
export function readLevelTexts(call: Arguments, param: string): string[] | undefined {
  return call
    .constants(param, 'a list of values, such as c("a", "b")', (values) => values.length > 0 && !values.includes(null))
    ?.map((value) => levelText(value as string, call.context.dialect));
}

/** Reads the flag that asks for an ordered factor. It throws if that is set outside dialect `r`. */
export function readOrderedFlag(call: Arguments, param: string, defaultValue = false): boolean {
  const isOrdered = call.flag(param, defaultValue);
  if (isOrdered && call.context.dialect !== 'r')
    throw call.error(`with ${param} = TRUE belongs to R's dialect. Set ${optionName('dialect')} to "r" to use it.`);
  return isOrdered;
}

function makeFactor(call: Arguments, isAlwaysOrdered: boolean): TextValue {
  const given = asTexts(call, 'x');
  const isOrdered = readOrderedFlag(call, 'ordered', isAlwaysOrdered || given.isOrdered);
  // An ordered dictionary gives its order to an ordered factor even without `dictionaryAsFactor`.
  const dictionary = call.context.dictionaryOf(call.node('x'));
  const x = isOrdered && dictionary?.isOrdered ? dictionary : given;
  const [levels, labels] = [readLevelTexts(call, 'levels'), readLevelTexts(call, 'labels')];
  const shared = {
    type: 'string',
    isFactor: true,
    isOrdered,
    contrast: isOrdered ? POLYNOMIAL : undefined,
  } as const;
  if (!levels) {
    if (labels) throw call.error('needs levels too, to tell which value gets which label.');
    const { column, read, isDeclared, isNumbers } = given;
    return { ...shared, column, read, isDeclared, isNumbers, arrange: (seen) => usedLevelsOf(x, seen) };
  }
  if (new Set(levels).size < levels.length) throw call.error('lists a level twice.');
  if (labels && labels.length !== levels.length)
    throw call.error(`has ${levels.length} levels but ${labels.length} labels.`);
  const names = new Map<string | null, string>(levels.map((level, at) => [level, labels?.[at] ?? level]));
  return {
    ...shared,
    levels: [...new Set(names.values())],
    read: (window) => x.read(window).map((text) => names.get(text) ?? null),
  };
}

/** `factor(x, levels, labels, ordered)`. If levels are given, any other value becomes missing. */
export const factor: FunctionDefinition = {
  params: ['x', 'levels', 'labels', 'ordered'],
  make: (call) => makeFactor(call, false),
};
/** `ordered(x, levels, labels)`: a factor with polynomial contrasts. */
export const ordered: FunctionDefinition = {
  params: ['x', 'levels', 'labels'],
  isROnly: true,
  make: (call) => makeFactor(call, true),
};
/** `as.factor(x)`. Unlike `factor`, it keeps the unused levels and the contrasts of an existing factor. */
export const asFactor: FunctionDefinition = {
  params: ['x'],
  make: (call) => ({ ...asTexts(call, 'x'), isFactor: true }),
};

/** Returns a factor with the same cells, whose levels pass through `change` to be reordered or checked. */
function withLevels(x: TextValue, change: (levels: readonly string[]) => readonly string[]): TextValue {
  return { ...x, isFactor: true, levels: undefined, arrange: (seen) => change(levelsOf(x, seen)) };
}

/** `relevel(x, ref)`, which moves one level to the front, where treatment contrasts use it as the base. */
export const relevel: FunctionDefinition = {
  params: ['x', 'ref'],
  isROnly: true,
  make(call) {
    const x = asTexts(call, 'x');
    call.node('ref');
    const [ref] =
      call.constants(
        'ref',
        "a level in quotes, or a level's number",
        ({ length, 0: first }) => length === 1 && (typeof first === 'string' || Number.isInteger(first)),
      ) ?? [];
    const moved = withLevels(x, (levels) => {
      const at = typeof ref === 'string' ? levels.indexOf(ref) : Number(ref) - 1;
      if (at >= 0 && at < levels.length) return [levels[at], ...levels.toSpliced(at, 1)];
      const advice =
        typeof ref === 'string'
          ? suggest(ref, levels)
          : ' A number counts the levels from 1; put a level itself in quotes.';
      throw call.error(
        `finds no level ${quote(ref)} among the ${formatCount(levels.length)} of the data.${advice}`,
        'UNSEEN_LEVEL',
      );
    });
    return { ...moved, contrast: undefined, isOrdered: false };
  },
};

const MAX_LEVELS = 2 ** 31 - 1;

/** `C(object, contr, base)`, which sets the contrasts of a factor. */
export const contrasts: FunctionDefinition = {
  params: ['object', 'contr', 'base'],
  isROnly: true,
  make(call) {
    const x = asTexts(call, 'object');
    const node = call.find('contr');
    const inner = node?.kind === 'call' ? new Arguments(node, ['n', 'base'], call.context, call.learn) : undefined;
    const spelling = node && (node.kind === 'literal' ? String(node.value) : 'name' in node ? node.name : '');
    const kind = node
      ? CONTRAST_KINDS.find((name) => [name, `contr.${name}`].includes(spelling as string))
      : (x.contrast ?? TREATMENT).kind;
    if (!kind) {
      const names = CONTRAST_KINDS.map((name) => `contr.${name}`);
      const advice = suggest(spelling as string, names) || ` They are ${names.join(', ')}.`;
      throw call.context.error(
        'FORMULA_SYNTAX',
        `These are no contrasts that C() knows.${advice}`,
        node?.span ?? call.call.span,
      );
    }
    const [size, base] = [
      inner?.count('n', 2, MAX_LEVELS),
      inner?.count('base', 1, MAX_LEVELS) ?? call.count('base', 1, MAX_LEVELS),
    ];
    if (base && kind !== 'treatment') throw call.error('takes a base only with contr.treatment.');
    const isNumbered = base !== undefined || (node?.kind !== 'literal' && spelling?.startsWith('contr.'));
    // Contrasts are made for the levels that remain, so a dictionary's unused entries are dropped first.
    const used: TextValue = x.isDeclared ? { ...x, arrange: (seen) => usedLevelsOf(x, seen) } : x;
    const checked = withLevels(used, (levels) => {
      if ((size ?? levels.length) === levels.length && (base ?? 0) <= levels.length) return levels;
      throw call.error(
        `has ${formatCount(levels.length)} levels in the data, which its contrasts do not fit.`,
        'INVALID_PARAM',
      );
    });
    return { ...checked, contrast: { kind, ...(base && { base: base - 1 }), ...(isNumbered && { isNumbered }) } };
  },
};
