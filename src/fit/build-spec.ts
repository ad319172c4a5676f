// The last step of a fit, which turns the counts of all the rows into a Spec.
import { TYPE_DESCRIPTIONS } from '../columns/column.js';
import { javaText } from '../columns/java-text.js';
import { cellsFit, numberAttribute, vectorAttributes } from '../columns/ml-attr.js';
import { unpackText } from '../columns/packed-text.js';
import { orderLevels } from '../columns/tally.js';
import { quote, type RFormulaError, type RFormulaErrorCode } from '../errors.js';
import { formulaError } from '../formula/formula-error.js';
import { deparse, rName } from '../formula/r-text.js';
import type { Reference } from '../formula/reference.js';
import { DATE_TEXT_ADVICE } from '../functions/dates/advice.js';
import { levelsOf, type TextValue, usedLevelsOf } from '../functions/values.js';
import { MergedCounts } from './merged-counts.js';
import { countOfLevels, packedFactor } from './packed-levels.js';
import type { Factor, Label, LearnedByCall, Source, Spec, StringFactor } from './spec.js';
import type { Counts } from './stats-collector.js';
import { codeRTerms, codeSparkTerms, type FittedFactors } from './term-coding.js';
import type { Variables } from './variables.js';

/** Builds the Spec. It orders each factor's levels and codes each term by the rules of the dialect. */
export function buildSpec(variables: Variables, counts: readonly Counts[], learned: LearnedByCall): Spec {
  return new SpecBuilder(variables, new MergedCounts(variables, counts)).build(learned);
}

/** Returns the levels to save. The entries of a dictionary that no row has are not among them. */
function finalLevels(value: TextValue, seen: readonly string[]): readonly string[] {
  return (value.isDeclared ? usedLevelsOf : levelsOf)(value, seen);
}

class SpecBuilder implements FittedFactors {
  private readonly isR: boolean;
  readonly factors: readonly Factor[];
  private readonly indexByName: ReadonlyMap<string, number>;

  constructor(
    private readonly variables: Variables,
    private readonly counts: MergedCounts,
  ) {
    this.isR = variables.rules.dialect === 'r';
    this.factors = variables.factors.map((reference) => this.factor(reference));
    this.indexByName = new Map(variables.factors.map(({ name }, index) => [name, index]));
  }

  build(learned: LearnedByCall): Spec {
    const { resolved, guards, calls } = this.variables;
    const { hasIntercept, response, offsets } = resolved;
    const inputs = new Map([...calls.values()].flatMap((call) => call.inputs.map((input) => [input.name, input])));
    return {
      factors: this.factors,
      terms: this.isR ? codeRTerms(resolved, this) : codeSparkTerms(resolved, this),
      hasIntercept,
      ...(response && { label: this.label(response) }),
      ...(this.isR && { dialect: 'r' }),
      ...(offsets.length > 0 && { offsets: this.indicesOf(offsets) }),
      ...(guards.length > 0 && { guards: guards.map((guard) => this.source(guard)) }),
      ...(calls.size > 0 && { calls: { inputs: [...inputs.values()], learned } }),
    };
  }

  indicesOf(references: readonly Reference[]): number[] {
    return references.map(({ name }) => this.indexByName.get(name) as number);
  }

  /** Describes where a variable comes from. It throws for a call that reads a column with no values. */
  private source(reference: Reference): Source {
    const { name, column, span, call } = reference;
    const emptyInput = call && this.variables.calls.get(column)?.inputs.find(({ type }) => type === 'null');
    if (emptyInput) throw this.nothingToEncode({ ...emptyInput, span });
    // A column that needs converting is saved as a call: a date as I(), and a dictionary of non-strings as factor().
    const converted = this.variables.known.typeOf(column) !== 'string' && this.variables.valueOf(reference);
    const text = call ? name : converted && `${converted.type === 'string' ? 'factor' : 'I'}(${rName(name)})`;
    return { name: this.isR ? (call ? deparse(call) : rName(name)) : name, column, span, ...(text && { call: text }) };
  }

  private factor(reference: Reference): Factor {
    const source = this.source(reference);
    const [info, value] = [this.variables.infoOf(reference), this.variables.valueOf(reference)];
    if (info.type === 'null') throw this.nothingToEncode(reference);
    if (value?.type === 'basis') return { ...source, type: 'basis', size: value.size };
    if (info.type === 'string') {
      const texts = value as TextValue | undefined;
      const order = this.isR ? 'alphabetAsc' : this.variables.rules.stringIndexerOrderType;
      const ordered = this.counts.levelsOf(reference, order);
      if (!texts && !Array.isArray(ordered)) return packedFactor(source, ordered);
      const seen = Array.isArray(ordered) ? ordered : unpackText(ordered, source.column);
      const levels = texts ? finalLevels(texts, seen) : seen;
      return { ...source, type: 'string', levels, ...(texts?.contrast && { contrast: texts.contrast }) };
    }
    if (info.type === 'boolean' && this.isR)
      return { ...source, type: 'string', levels: ['FALSE', 'TRUE'], isLogical: true };
    if (info.type === 'vector') {
      const size = this.counts.sizes.get(source.column);
      if (size === undefined) throw this.error('VECTOR_LENGTH', reference, 'has no vector to take its width from.');
      const { cells } = vectorAttributes(info);
      if (!cellsFit(cells, size))
        throw this.error('VECTOR_LENGTH', reference, 'has shorter vectors than its ml_attr metadata says.');
      return { ...source, type: 'vector', size, attributes: this.isR ? [] : cells };
    }
    const type = info.type === 'boolean' ? 'boolean' : info.numberFormat === 'double' ? 'double' : 'number';
    const attribute = this.isR ? undefined : numberAttribute(info);
    return { ...source, type, ...(attribute && { attribute }) };
  }

  /** Throws if a string factor has too few levels to give any column. */
  checkHasColumn(factor: StringFactor, reference: Reference, dropReason: string | undefined): void {
    const count = countOfLevels(factor);
    const unknown = Number(this.variables.rules.handleInvalid === 'keep' && (count > 0 || !this.isR));
    if (count + unknown > Number(dropReason !== undefined)) return;
    const problem =
      count === 0
        ? `has no value to count, so it gives no feature.${this.variables.calls.get(reference.column)?.dateTexts.size ? DATE_TEXT_ADVICE : ' Leave it out.'}`
        : `has only the level ${quote(factor.levels[0])}, and ${dropReason}, so it gives no feature. Leave it out, or fit on more rows.`;
    throw this.error('TOO_FEW_LEVELS', reference, problem);
  }

  private label(response: Reference): Label {
    const source = this.source(response);
    const { type: columnType, numberFormat } = this.variables.infoOf(response);
    const numeric = numberFormat === 'float' ? 'float' : 'number';
    const type = columnType === 'string' || columnType === 'boolean' ? columnType : numeric;
    if (!this.variables.indexesLabel) return { ...source, type };
    const { values, counts } = this.counts.classes();
    const textOf = (value: string): string => {
      if (type === 'string') return value;
      return type === 'boolean' ? String(value === '1') : javaText(Number(value), numberFormat);
    };
    const seen = orderLevels({ values: values.map(textOf), counts }, this.isR ? 'alphabetAsc' : 'frequencyDesc');
    if (this.isR && type === numeric) seen.sort((a, b) => Number(a) - Number(b));
    const value = this.variables.valueOf(response);
    return { ...source, type, classes: value?.type === 'string' ? finalLevels(value, seen) : seen };
  }

  private nothingToEncode(reference: Reference): RFormulaError {
    return this.error(
      'TOO_FEW_LEVELS',
      reference,
      `has ${TYPE_DESCRIPTIONS.null}, so there is nothing to encode. Leave it out.`,
    );
  }

  private error(code: RFormulaErrorCode, { column, span }: Reference, problem: string): RFormulaError {
    const { text } = this.variables.formula;
    return formulaError(code, `Column ${quote(column)} ${problem}`, { text, span, column });
  }
}
