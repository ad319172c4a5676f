import { type ColumnInfo, HOLDS } from '../columns/column.js';
import { javaText } from '../columns/java-text.js';
import { cellsFit, numberAttribute, vectorAttributes } from '../columns/ml-attr.js';
import { formatCount, quote, RFormulaError, type RFormulaErrorCode } from '../errors.js';
import { formulaError } from '../formula/formula-error.js';
import type { Reference } from '../formula/items.js';
import type { ResolvedFormula } from '../formula/resolve.js';
import type { Formula } from '../formula/tree.js';
import { factorsOf, inCountingOrder, KnownColumns } from './known-columns.js';
import type { Factor, HandleInvalid, Label, LevelOrder, Source, Spec, StringFactor, Term } from './spec.js';
import type { Counts } from './survey.js';
import { mergeTallies, orderLevels, type Tally } from './tally.js';

export interface FitRules {
  readonly handleInvalid: HandleInvalid;
  readonly stringIndexerOrderType: LevelOrder;
  readonly forceIndexLabel: boolean;
}

/** Chooses levels and coding as Spark does, from the counts of all the rows. */
export function buildSpec(formula: Formula, rules: FitRules, counts: readonly Counts[]): Spec {
  return new SpecBuilder(formula, rules, counts).build();
}

class SpecBuilder {
  private readonly known: KnownColumns;
  private readonly resolved: ResolvedFormula;
  private readonly references: readonly Reference[];
  private readonly levels = new Map<string, Tally[]>();
  private readonly classes: Tally[] = [];
  private readonly sizes = new Map<string, number>();

  constructor(
    private readonly formula: Formula,
    private readonly rules: FitRules,
    counts: readonly Counts[],
  ) {
    // An empty array shows no type, and numbers are the one type that needs no rows to fit.
    const empty = counts.every(({ rows }) => rows === 0);
    const typed = (info: ColumnInfo): ColumnInfo =>
      empty && info.type === 'null' ? { ...info, type: 'number', holds: HOLDS.number } : info;
    this.known = new KnownColumns(new KnownColumns(counts.flatMap(({ columns }) => columns)).list().map(typed));
    this.resolved = this.known.resolve(formula);
    this.references = factorsOf(this.resolved);
    for (const part of counts) this.collect(part);
  }

  build(): Spec {
    const { terms, hasIntercept, response } = this.resolved;
    const factors = this.references.map((reference) => this.factor(reference));
    const indexByName = new Map(factors.map(({ name }, index) => [name, index]));
    let keepsAllLevels = !hasIntercept;
    const coded = terms.map((term): Term => {
      const indices = term.map(({ name }) => indexByName.get(name) as number);
      const first = factors[indices[0]];
      if (term.length > 1 || first.type !== 'string') return { factors: indices };
      const dropsLast = !keepsAllLevels;
      keepsAllLevels = false;
      this.checkHasColumn(first, term[0], dropsLast);
      return dropsLast ? { factors: indices, dropsLast } : { factors: indices };
    });
    return { factors, terms: coded, hasIntercept, ...(response && { label: this.label(response) }) };
  }

  /** A column that these rows did not show was null in all of them, so under `skip` it ends their counting. */
  private collect({ columns, levels, classes, sizes }: Counts): void {
    const seen = new KnownColumns(columns);
    const dropsAll = ({ column }: Reference): boolean =>
      this.rules.handleInvalid === 'skip' && seen.typeOf(column) === 'null';
    for (const { column } of [...this.references, ...(this.resolved.response ? [this.resolved.response] : [])]) {
      const info = seen.get(column);
      if (info) this.known.checkSameType(info);
    }
    const tallies = new Map(levels);
    for (const factor of inCountingOrder(
      this.references.filter(({ column }) => this.known.typeOf(column) === 'string'),
    )) {
      if (dropsAll(factor)) break;
      const tally = tallies.get(factor.name);
      if (tally) this.levels.set(factor.name, [...(this.levels.get(factor.name) ?? []), tally]);
    }
    if (classes && !this.references.some(dropsAll)) this.classes.push(classes);
    for (const [column, size] of sizes) {
      const other = this.sizes.get(column) ?? size;
      if (other !== size) {
        const message = `Column ${quote(column)} has vectors of length ${formatCount(other)} and of length ${formatCount(size)}. All must have one length.`;
        throw new RFormulaError('VECTOR_LENGTH', message, { column });
      }
      this.sizes.set(column, size);
    }
  }

  private factor(reference: Reference): Factor {
    const source = sourceOf(reference);
    const info = this.known.get(source.column) as ColumnInfo;
    if (info.type === 'null') {
      throw this.refuse(
        'TOO_FEW_LEVELS',
        reference,
        'has only missing values, so there is nothing to encode. Leave it out.',
      );
    }
    if (info.type === 'string') {
      const tally = mergeTallies(this.levels.get(source.name) ?? [], source.column);
      return { ...source, type: 'string', levels: orderLevels(tally, this.rules.stringIndexerOrderType) };
    }
    if (info.type === 'vector') {
      const size = this.sizes.get(source.column);
      if (size === undefined) throw this.refuse('VECTOR_LENGTH', reference, 'has no vector to take its width from.');
      const { cells } = vectorAttributes(info);
      if (!cellsFit(cells, size))
        throw this.refuse('VECTOR_LENGTH', reference, 'has shorter vectors than its ml_attr metadata says.');
      return { ...source, type: 'vector', size, attributes: cells };
    }
    const type = info.type === 'boolean' ? 'boolean' : info.numberFormat === 'double' ? 'double' : 'number';
    const attribute = numberAttribute(info);
    return { ...source, type, ...(attribute && { attribute }) };
  }

  private checkHasColumn({ levels }: StringFactor, reference: Reference, dropsLast: boolean): void {
    if (levels.length + Number(this.rules.handleInvalid === 'keep') > Number(dropsLast)) return;
    const problem =
      levels.length === 0
        ? 'has no value to count, so it gives no feature. Leave it out.'
        : `has only the level ${quote(levels[0])}, and the last level is dropped, so it gives no feature. Leave it out, or fit on more rows.`;
    throw this.refuse('TOO_FEW_LEVELS', reference, problem);
  }

  private label(response: Reference): Label {
    const { type: columnType, numberFormat } = this.known.get(response.column) as ColumnInfo;
    const numeric = numberFormat === 'float' ? 'float' : 'number';
    const type = columnType === 'string' || columnType === 'boolean' ? columnType : numeric;
    if (type !== 'string' && !this.rules.forceIndexLabel) return { ...sourceOf(response), type };
    const { values, counts } = mergeTallies(this.classes, response.column);
    const textOf = (value: string): string => {
      if (type === 'string') return value;
      return type === 'boolean' ? String(value === '1') : javaText(Number(value), numberFormat);
    };
    return {
      ...sourceOf(response),
      type,
      classes: orderLevels({ values: values.map(textOf), counts }, 'frequencyDesc'),
    };
  }

  private refuse(code: RFormulaErrorCode, { column, span }: Reference, problem: string): RFormulaError {
    return formulaError(code, `Column ${quote(column)} ${problem}`, { text: this.formula.text, span, column });
  }
}

function sourceOf({ name, column, span }: Reference): Source {
  return { name, column, span };
}
