// Functions that depend only on the current row, and so learn nothing: `log`, `pmin`, `ifelse` and the like.
import { logAll } from '../kernel/math.js';
import type { Arguments, FunctionDefinition } from './arguments.js';
import { withoutDates } from './dates/values.js';
import { buffered, mapInPlace, type NumberValue, type TextValue, type Value, type Window } from './values.js';

/** Defines a function of one argument that applies `change` to each number. */
export function eachNumber(change: (x: number) => number): FunctionDefinition {
  const changeAll = (cells: Float64Array): void => {
    for (let row = 0; row < cells.length; row++) cells[row] = change(cells[row]);
  };
  return { params: ['x'], make: (call) => mapInPlace(call.numbers('x'), changeAll) };
}

/** `log(x, base)`. Without a base it is the natural logarithm, which runs in the kernel. */
export const log: FunctionDefinition = {
  params: ['x', 'base'],
  make(call) {
    const x = call.numbers('x');
    if (!call.find('base')) return mapInPlace(x, logAll);
    const readBase = buffered(call.numbers('base'));
    return {
      type: 'number',
      read(window, out) {
        x.read(window, out);
        const bases = readBase(window);
        for (let row = 0; row < out.length; row++) {
          const base = bases[row];
          out[row] =
            base === 10 ? Math.log10(out[row]) : base === 2 ? Math.log2(out[row]) : Math.log(out[row]) / Math.log(base);
        }
      },
    };
  },
};

/** Defines `pmin` or `pmax`. With `na.rm = TRUE` it ignores missing values. */
export function rowExtreme(pick: (x: number, y: number) => number): FunctionDefinition {
  return {
    params: ['...', 'na.rm'],
    make(call) {
      if (call.rest.length === 0) throw call.error('needs at least one argument.');
      const [first, ...others] = call.rest.map((node) => call.context.numbersOf(node));
      const skipsMissing = call.flag('na.rm', false);
      let next = first;
      const readNext = buffered({ type: 'number', read: (window, out) => next.read(window, out) });
      return {
        type: 'number',
        read(window, out) {
          first.read(window, out);
          for (next of others) {
            const cells = readNext(window);
            for (let row = 0; row < out.length; row++) {
              if (!skipsMissing || !Number.isNaN(cells[row]))
                out[row] = skipsMissing && Number.isNaN(out[row]) ? cells[row] : pick(out[row], cells[row]);
            }
          }
        },
      };
    },
  };
}

/** `ifelse(test, yes, no)`, for numbers or strings. The result is missing where the test is. */
export const ifelse: FunctionDefinition = {
  params: ['test', 'yes', 'no'],
  make(call) {
    const readTest = buffered(call.numbers('test'));
    const [yes, no] = [withoutDates(call.value('yes')), withoutDates(call.value('no'))];
    if (yes.type === 'basis' || no.type === 'basis')
      throw call.error('cannot choose between several columns.', 'COLUMN_TYPE');
    if (yes.type !== 'string' && no.type !== 'string') return chooseNumbers(readTest, yes, no);
    const [whenTrue, whenFalse] = [yes, no].map((branch) => textBranch(call, branch));
    return {
      type: 'string',
      read(window) {
        const ifTrue = whenTrue?.read(window);
        const ifFalse = whenFalse?.read(window);
        const tests = readTest(window);
        const texts = new Array<string | null>(tests.length);
        for (let row = 0; row < tests.length; row++)
          texts[row] = Number.isNaN(tests[row]) ? null : ((tests[row] === 0 ? ifFalse : ifTrue)?.[row] ?? null);
        return texts;
      },
    };
  },
};

/** Checks one branch of an `ifelse` that gives strings. Returns undefined for a branch that is always missing. */
function textBranch(call: Arguments, branch: Value): TextValue | undefined {
  if (branch.type === 'null') return undefined;
  if (branch.type === 'string') return branch;
  throw call.error('has text in one branch and numbers in the other. Give both one type.', 'COLUMN_TYPE');
}

function chooseNumbers(readTest: (window: Window) => Float64Array, yes: NumberValue, no: NumberValue): NumberValue {
  const readNo = buffered(no);
  const types = [yes.type, no.type];
  return {
    type: types.includes('number') ? 'number' : types.includes('boolean') ? 'boolean' : 'null',
    read(window, out) {
      yes.read(window, out);
      const tests = readTest(window);
      const others = readNo(window);
      for (let row = 0; row < out.length; row++) {
        if (tests[row] === 0) out[row] = others[row];
        else if (Number.isNaN(tests[row])) out[row] = Number.NaN;
      }
    },
  };
}
