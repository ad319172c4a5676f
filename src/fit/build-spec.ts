import { HOLDS } from '../columns/column.js';
import { javaText } from '../columns/java-text.js';
import { cellsFit, numberAttribute, vectorAttributes } from '../columns/ml-attr.js';
import { unpackText } from '../columns/packed-text.js';
import { orderLevels } from '../columns/tally.js';
import { quote, type RFormulaError, type RFormulaErrorCode } from '../errors.js';
import { formulaError } from '../formula/formula-error.js';
import type { Reference } from '../formula/items.js';
import { deparse, rName } from '../formula/r-text.js';
import { levelsOf, type Texts } from '../functions/values.js';
import { MergedCounts } from './merged-counts.js';
import { countOfLevels, packedFactor } from './packed-levels.js';
import type { Factor, Label, Learnings, Source, Spec, StringFactor, Term } from './spec.js';
import type { Counts } from './survey.js';
import type { Variables } from './variables.js';

/** Chooses levels and coding as the dialect does, from the counts of all the rows. */
export function buildSpec(variables: Variables, counts: readonly Counts[], learned: Learnings): Spec {
  return new SpecBuilder(variables, new MergedCounts(variables, counts)).build(learned);
}

class SpecBuilder {
  private readonly isR: boolean;
  private readonly factors: readonly Factor[];
  private readonly indexByName: ReadonlyMap<string, number>;

  constructor(
    private readonly variables: Variables,
    private readonly counts: MergedCounts,
  ) {
    this.isR = variables.rules.dialect === 'r';
    this.factors = variables.factors.map((reference) => this.factor(reference));
    this.indexByName = new Map(variables.factors.map(({ name }, index) => [name, index]));
  }

  build(learned: Learnings): Spec {
    const { resolved, guards, calls } = this.variables;
    const { hasIntercept, response, offsets } = resolved;
    const inputs = new Map([...calls.values()].flatMap((call) => call.inputs.map((input) => [input.name, input])));
    return {
      factors: this.factors,
      terms: this.isR ? this.rTerms() : this.sparkTerms(),
      hasIntercept,
      ...(response && { label: this.label(response) }),
      ...(this.isR && { dialect: 'r' }),
      ...(offsets.length > 0 && { offsets: this.indicesOf(offsets) }),
      ...(guards.length > 0 && { guards: guards.map((guard) => this.source(guard)) }),
      ...(calls.size > 0 && { calls: { inputs: [...inputs.values()], learned } }),
    };
  }

  private indicesOf(references: readonly Reference[]): number[] {
    return references.map(({ name }) => this.indexByName.get(name) as number);
  }

  private sparkTerms(): Term[] {
    const { terms, hasIntercept } = this.variables.resolved;
    let keepsAllLevels = !hasIntercept;
    return terms.map((term) => {
      const indices = this.indicesOf(term);
      const first = this.factors[indices[0]];
      if (term.length > 1 || first.type !== 'string') return { factors: indices };
      const dropsLast = !keepsAllLevels;
      keepsAllLevels = false;
      this.checkHasColumn(first, term[0], dropsLast ? 'the last level is dropped' : undefined);
      return dropsLast ? { factors: indices, dropsLast } : { factors: indices };
    });
  }

  /** With no intercept, the first factor stands in for it, and keeps all its levels. */
  private rTerms(): Term[] {
    const { terms, hasIntercept, hasMargins = [] } = this.variables.resolved;
    let keepsAllLevels = !hasIntercept;
    return terms.map((term, at) => {
      const indices = this.indicesOf(term);
      const contrasted = indices.filter((index, place) => {
        const factor = this.factors[index];
        if (factor.type !== 'string') return false;
        this.checkHasColumn(factor, term[place], 'contrasts need two');
        const hasContrasts = hasMargins[at][place] && !keepsAllLevels;
        keepsAllLevels = false;
        return hasContrasts;
      });
      return contrasted.length > 0 ? { factors: indices, contrasted } : { factors: indices };
    });
  }

  private source(reference: Reference): Source {
    const { name, column, span, call } = reference;
    const blank = call && this.variables.calls.get(column)?.inputs.find(({ type }) => type === 'null');
    if (blank) throw this.nothingToEncode({ ...blank, span });
    return { name: this.isR ? (call ? deparse(call) : rName(name)) : name, column, span, ...(call && { call: name }) };
  }

  private factor(reference: Reference): Factor {
    const source = this.source(reference);
    const [info, value] = [this.variables.infoOf(reference), this.variables.valueOf(reference)];
    if (info.type === 'null') throw this.nothingToEncode(reference);
    if (value?.type === 'basis') return { ...source, type: 'basis', size: value.size };
    if (info.type === 'string') {
      const texts = value as Texts | undefined;
      const order = this.isR ? 'alphabetAsc' : this.variables.rules.stringIndexerOrderType;
      const ordered = this.counts.levelsOf(reference, order);
      if (!texts && !Array.isArray(ordered)) return packedFactor(source, ordered);
      const seen = Array.isArray(ordered) ? ordered : unpackText(ordered, source.column);
      const levels = texts ? levelsOf(texts, seen) : seen;
      return { ...source, type: 'string', levels, ...(texts?.contrast && { contrast: texts.contrast }) };
    }
    if (info.type === 'boolean' && this.isR)
      return { ...source, type: 'string', levels: ['FALSE', 'TRUE'], isLogical: true };
    if (info.type === 'vector') {
      const size = this.counts.sizes.get(source.column);
      if (size === undefined) throw this.refuse('VECTOR_LENGTH', reference, 'has no vector to take its width from.');
      const { cells } = vectorAttributes(info);
      if (!cellsFit(cells, size))
        throw this.refuse('VECTOR_LENGTH', reference, 'has shorter vectors than its ml_attr metadata says.');
      return { ...source, type: 'vector', size, attributes: this.isR ? [] : cells };
    }
    const type = info.type === 'boolean' ? 'boolean' : info.numberFormat === 'double' ? 'double' : 'number';
    const attribute = this.isR ? undefined : numberAttribute(info);
    return { ...source, type, ...(attribute && { attribute }) };
  }

  /** @param loss says why one level is too few, if it is. */
  private checkHasColumn(factor: StringFactor, reference: Reference, loss: string | undefined): void {
    const count = countOfLevels(factor);
    const unknown = Number(this.variables.rules.handleInvalid === 'keep' && (count > 0 || !this.isR));
    if (count + unknown > Number(loss !== undefined)) return;
    const problem =
      count === 0
        ? 'has no value to count, so it gives no feature. Leave it out.'
        : `has only the level ${quote(factor.levels[0])}, and ${loss}, so it gives no feature. Leave it out, or fit on more rows.`;
    throw this.refuse('TOO_FEW_LEVELS', reference, problem);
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
    return { ...source, type, classes: value?.type === 'string' ? levelsOf(value, seen) : seen };
  }

  private nothingToEncode(reference: Reference): RFormulaError {
    return this.refuse('TOO_FEW_LEVELS', reference, `has ${HOLDS.null}, so there is nothing to encode. Leave it out.`);
  }

  private refuse(code: RFormulaErrorCode, { column, span }: Reference, problem: string): RFormulaError {
    const { text } = this.variables.formula;
    return formulaError(code, `Column ${quote(column)} ${problem}`, { text, span, column });
  }
}
