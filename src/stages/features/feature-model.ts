// The one class of all feature stages. What differs between them is a `Feature`, which works in two steps: it plans its
// outputs from the types and the metadata of its inputs, and each output then computes its values from rows.

import type { Table } from 'apache-arrow';
import { type DataType, Field, Float32, Schema, Type } from '../../columns/arrow.js';
import { ArrowFrame } from '../../columns/arrow-frame.js';
import { sparseVectorType } from '../../columns/arrow-output.js';
import { ML_ATTR } from '../../columns/arrow-types.js';
import type { Data } from '../../columns/frame.js';
import { allRows } from '../../columns/matrix.js';
import { outputField } from '../../columns/output-field.js';
import { PLAIN_NUMBERS } from '../../columns/plain-to-arrow.js';
import { extendTable, type NewColumn, partsOf, type TableParts } from '../../columns/table-parts.js';
import { toFrame } from '../../columns/to-frame.js';
import { RFormulaError } from '../../errors.js';
import type { HandleInvalid } from '../../fit/spec.js';
import { NameFinder } from '../../formula/name-finder.js';
import type { ColumnUse } from '../../ml/column-use.js';
import { numberColumn } from '../../ml/output-columns.js';
import { checkIsFree } from '../../ml/output-names.js';
import type { PipelineRow, RowResult } from '../../ml/pipeline-row.js';
import { savedForm } from '../../ml/saved.js';
import { checkOneArgument } from '../../ml/second-argument.js';
import { guessNotes } from '../../ml/spark-types.js';
import { type ColumnType, guessesIn, inputWithType, readWithType } from './column-types.js';
import { describeInput, type Input, isSameInput } from './input.js';
import { cellOf, columnOf, type Output } from './output.js';
import type { Rows } from './rows.js';
import { toSavedValue } from './saved-values.js';
import { SingleRow, UNPLANNED_CELL } from './single-row.js';
import { TableRows } from './table-rows.js';

/**
 * The behaviour of one kind of feature stage: the columns that it reads and adds, and how it computes them.
 * @internal
 */
export interface Feature extends ColumnUse {
  /** Checks the inputs, which are those of `reads`, and says what to do. An optional one that is absent is undefined. */
  plan(inputs: readonly Input[]): FeaturePlan;
  /** What `rformula summary` prints after the names of the columns. */
  describe?(): string;
  /** Whether its param `handleInvalid` can be `'skip'`. */
  readonly canSkip?: boolean;
  /** Set where the output's metadata comes from the input's, so that the size in `reads` cannot stand in for it. */
  readonly passesMetadata?: boolean;
  /** Whether the outputs are the inputs with some values changed, so that they keep their type and may replace them. */
  readonly editsInputs?: boolean;
}

/**
 * What a stage will do with inputs of known types and sizes.
 * @internal
 */
export interface FeaturePlan {
  /** Runs first. It may skip or refuse rows. */
  check?(rows: Rows): void;
  readonly outputs: readonly Output[];
  /** New metadata for one of the inputs. */
  readonly described?: { readonly name: string; readonly mlAttr: string };
}

/**
 * What a stage saves: its params, and what it has learned.
 * @internal
 */
export interface FeatureSettings {
  readonly params: { readonly handleInvalid?: string };
  readonly data?: object;
  readonly columnTypes?: readonly ColumnType[];
}

/** A plan, and the inputs that it was made for. */
interface Planned {
  readonly inputs: readonly (Input | undefined)[];
  readonly plan: FeaturePlan;
}

/** A feature stage of Spark ML, such as a `StringIndexerModel` or a `VectorAssembler`, from `load`. It only transforms. */
export class FeatureModel<Kind extends string> {
  readonly #settings: FeatureSettings;
  readonly #create: (settings: FeatureSettings) => Feature;
  readonly #feature: Feature;
  #last: Planned | undefined;
  /**
   * The plan for `transformRow`. It holds for as long as rows come with the same `sample`, a table that shows their
   * types.
   */
  #forRows: (Planned & { readonly sample: ArrowFrame; readonly rows: SingleRow }) | undefined;

  /** @internal */
  constructor(
    /** The name of its class in Spark. */
    readonly kind: Kind,
    readonly uid: string,
    settings: FeatureSettings,
    create: (settings: FeatureSettings) => Feature,
  ) {
    this.#settings = settings;
    this.#create = create;
    const feature = create(settings);
    this.#feature = { ...feature, reads: feature.reads.map((read) => readWithType(read, this.#typeOf(read.name))) };
    Object.freeze(this);
  }

  /** @internal */
  get columnUse(): Feature {
    return this.#feature;
  }

  /** Names the columns whose type in Spark is only a guess, where that can change the result. */
  get notes(): readonly string[] {
    return guessNotes(guessesIn(this.#settings.columnTypes));
  }

  /** The input's rows that are not skipped, with the stage's columns added. */
  transform(data: Data): Table {
    checkOneArgument('transform', arguments);
    const given = toFrame(data);
    const parts = partsOf(given);
    const frame = new ArrowFrame(parts.schema, parts.batches as ArrowFrame['batches'], 0);
    const inputs = this.#inputsIn(frame);
    if (frame.numRows === 0 && inputs.some((input) => input?.type === 'vector' && input.size === undefined))
      return extendTable(parts, allRows(0), this.#unsizedColumns(inputs));
    const plan = this.#planFor(inputs);
    const { editsInputs } = this.#feature;
    const replaced = plan.outputs.flatMap(({ name }, at) => (editsInputs && name === inputs[at]?.name ? name : []));
    for (const { name } of plan.outputs) if (!replaced.includes(name)) checkIsFree(frame, name);
    const rows = new TableRows(this.kind, frame);
    plan.check?.(rows);
    const results = plan.outputs.map((output) => output.compute(rows));
    const { skipped } = rows;
    const kept = skipped && allRows(frame.numRows).filter((row) => skipped[row] === 0);
    const columns = plan.outputs.map((output, at) =>
      columnOf(output, results[at], kept, editsInputs ? keptType(frame, inputs[at] as Input) : undefined),
    );
    const table = extendTable(edited(parts, replaced, plan.described), kept ?? allRows(frame.numRows), columns);
    return replaced.length > 0 ? table.select([...new Set([...frame.names(), ...table.schema.names])]) : table;
  }

  /** @internal */
  transformRow(row: PipelineRow): RowResult {
    const { sample } = row;
    if (!sample) return 'fallback';
    try {
      if (this.#forRows?.sample !== sample) {
        const inputs = this.#inputsIn(sample);
        this.#forRows = { sample, inputs, plan: this.#planFor(inputs), rows: new SingleRow(this.kind) };
      }
      const { inputs, plan, rows } = this.#forRows;
      for (let at = 0; at < inputs.length; at++)
        if (!inputs[at] && row.get(this.#feature.reads[at].name) !== undefined) return 'fallback';
      rows.load(row);
      plan.check?.(rows);
      for (const output of plan.outputs) row.set(output.name, cellOf(output, output.compute(rows)));
      return rows.skipped ? 'skipped' : 'done';
    } catch (error) {
      if (error === UNPLANNED_CELL || error instanceof RFormulaError) return 'fallback';
      throw error;
    }
  }

  /**
   * The stage with `'error'` and `'skip'` swapped. One that keeps invalid values, or cannot skip, stays as it is.
   * @internal
   */
  withHandleInvalid(handleInvalid: HandleInvalid): FeatureModel<Kind> {
    const { params } = this.#settings;
    if (!this.#feature.canSkip || (params.handleInvalid !== 'error' && params.handleInvalid !== 'skip')) return this;
    if (handleInvalid === 'keep') {
      const message = `Changing handleInvalid to "keep" changes what is learned. Set it on the ${this.kind} in Spark, and fit again.`;
      throw new RFormulaError('INVALID_PARAM', message);
    }
    const settings = { ...this.#settings, params: { ...structuredClone(params), handleInvalid } };
    return new FeatureModel(this.kind, this.uid, settings, this.#create);
  }

  toString(): string {
    return `${this.kind}: uid=${this.uid}`;
  }

  /** Plain JSON, which `fromJSON` reads. */
  toJSON(): object {
    return savedForm(this, toSavedValue(this.#settings) as object, 2);
  }

  #inputsIn(frame: ArrowFrame): Planned['inputs'] {
    const finder = new NameFinder(frame);
    return this.#feature.reads.map(({ name, isOptional, size }) => {
      const found = isOptional ? finder.find(name) : finder.require(name);
      if (found === undefined) return undefined;
      const input = describeInput(frame, found, this.#feature.passesMetadata ? undefined : size);
      return inputWithType(input, this.#typeOf(name));
    });
  }

  #typeOf(column: string): ColumnType | undefined {
    return this.#settings.columnTypes?.find(({ name }) => name === column);
  }

  /** The outputs for a table of no rows, where only a row could show the size of a vector. They have no size either. */
  #unsizedColumns(inputs: Planned['inputs']): NewColumn[] {
    return this.#feature.adds.map(({ name, role, shapedLike }, at) => {
      const isVector = shapedLike === undefined ? role === 'features' : inputs[at]?.type === 'vector';
      return {
        ...numberColumn(name, new Float64Array()),
        ...(isVector && { field: outputField(name, sparseVectorType()) }),
      };
    });
  }

  /** The last plan is kept, since batch after batch has the same columns. */
  #planFor(inputs: Planned['inputs']): FeaturePlan {
    if (this.#last?.inputs.every((input, at) => isSameInput(input, inputs[at]))) return this.#last.plan;
    this.#last = { inputs, plan: this.#feature.plan(inputs as Input[]) };
    return this.#last.plan;
  }
}

/** The type that an edited column keeps, unless it becomes doubles. */
function keptType(frame: ArrowFrame, { name, type: holds, numberFormat, untyped }: Input): DataType | undefined {
  if (numberFormat === 'float') return new Float32();
  if (untyped === 'javascript' || holds === 'null') return PLAIN_NUMBERS;
  const { type } = frame.schema.fields[frame.names().indexOf(name)];
  const plain: DataType = type.typeId === Type.Dictionary ? type.dictionary : type;
  // A stream's whole numbers are read as doubles, in case a fraction follows.
  if (numberFormat === 'integer' && plain.typeId !== Type.Int) return PLAIN_NUMBERS;
  return numberFormat === 'integer' ? plain : undefined;
}

/** A table without the `replaced` columns, and with new metadata on the `described` one. */
function edited(parts: TableParts, replaced: readonly string[], described: FeaturePlan['described']): TableParts {
  if (replaced.length === 0 && !described) return parts;
  const { fields, metadata } = parts.schema;
  const stays = (_: unknown, at: number): boolean => !replaced.includes(fields[at].name);
  const withMlAttr = (field: Field): Field =>
    field.name === described?.name
      ? new Field(field.name, field.type, field.nullable, new Map([...field.metadata, [ML_ATTR, described.mlAttr]]))
      : field;
  return {
    schema: new Schema(fields.filter(stays).map(withMlAttr), metadata),
    batches: parts.batches.map(({ length, children }) => ({ length, children: children.filter(stays) })),
  };
}
