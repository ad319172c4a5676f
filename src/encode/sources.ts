import { TYPE_DESCRIPTIONS } from '../columns/column.js';
import { quote, RFormulaError } from '../errors.js';
import type { Factor, HandleInvalid, Input, Label, Source, Spec } from '../fit/spec.js';
import { parseFormula } from '../formula/parse.js';
import { CallCompiler, type CallInput, type CallScope, type CompiledCall } from '../functions/compiler.js';

/**
 * Says where each factor, label and guard of a Spec gets its values: from one column, or from a function call over some
 * columns. A Spec saves calls as text, so this compiles them again.
 */
export class Sources {
  /**
   * The columns and calls that are in no term, but whose missing values drop a row. It is empty unless under `skip`.
   */
  readonly guards: readonly Source[];
  private readonly calls = new Map<Source, CompiledCall>();
  private readonly inputs = new Map<Source, readonly Input[]>();

  constructor(
    readonly spec: Spec,
    mode: HandleInvalid,
  ) {
    const { factors, label, guards = [], calls } = spec;
    const inputs = new Map(calls?.inputs.map((input) => [input.name, input]));
    const learned = new Map(calls?.learned);
    this.guards = mode === 'skip' ? guards : [];
    for (const source of [...factors, ...(label ? [label] : []), ...this.guards]) {
      const { span } = source;
      const call = source.call === undefined ? undefined : compileSaved(source, spec, inputs, learned);
      if (call) this.calls.set(source, call);
      const own = 'isLogical' in source ? { ...source, type: 'boolean' as const } : source;
      this.inputs.set(
        source,
        call?.inputs.map(
          ({ column, type }) => ({ column, span, type: call.dateTexts.has(column) ? 'date' : type }) as Input,
        ) ?? [own],
      );
    }
  }

  /** The compiled call of a source, or undefined if the source is a bare column. */
  callOf(source: Source): CompiledCall | undefined {
    return this.calls.get(source);
  }

  /** The columns that a source reads, with the types that they had at fit. */
  inputsOf(source: Source): readonly Input[] {
    return this.inputs.get(source) as readonly Input[];
  }
}

/**
 * Compiles a call from its saved text. It throws unless the call gives the type and size that the Spec states, and has
 * nothing left to learn. The kernel checks no bounds, so it relies on these sizes.
 */
function compileSaved(
  source: Source | Factor | Label,
  { dialect, label }: Spec,
  inputs: ReadonlyMap<string, CallInput>,
  learned: CallScope['learned'],
): CompiledCall {
  const mismatchError = (): RFormulaError =>
    new RFormulaError('INVALID_PARAM', `The call ${quote(source.call)} does not fit the rest.`);
  const { text, predictors } = parseFormula(`~ ${source.call}`);
  if (predictors.kind !== 'call') throw mismatchError();
  const compiler = new CallCompiler({
    text,
    dialect: dialect ?? 'spark',
    learned,
    dictionaryAsFactor: true,
    countsResponse: source === label ? predictors : undefined,
    describe: ({ name }, isNeeded) => {
      const input = inputs.get(name);
      if (!input && isNeeded) throw mismatchError();
      const dictionary = input?.isFactor && (input.isOrdered ? 'ordered' : 'unordered');
      return input && { ...input, name: input.column, holds: TYPE_DESCRIPTIONS[input.type], dictionary };
    },
  });
  const call = compiler.compile(predictors);
  const { value } = call;
  const saved =
    'type' in source ? ('isLogical' in source ? 'boolean' : source.type.replace('double', 'number')) : value.type;
  const sizeFits = value.type !== 'basis' || !('size' in source) || source.size === value.size;
  if (
    compiler.transforms.size > 0 ||
    !sizeFits ||
    (saved !== value.type && !(saved === 'number' && value.type === 'null'))
  )
    throw mismatchError();
  return call;
}
