// The calls that Spark's driver and tasks make to their Node processes, through python/rformula_spark.py and task.ts.

import { deserialize, serialize } from 'node:v8';
import { tableFromIPC } from 'apache-arrow';
import { ArrowFrame, batchesOf } from '../columns/arrow-frame.js';
import { ML_ATTR } from '../columns/arrow-types.js';
import type { Column } from '../columns/column.js';
import type { SparseMatrix } from '../columns/matrix.js';
import { outputField } from '../columns/output-field.js';
import type { Encoder } from '../encode/encoder.js';
import type { Inputs } from '../encode/inputs.js';
import { RFormulaError } from '../errors.js';
import type { FitPass } from '../fit/fit-pass.js';
import type { FitSession } from '../fit/fit-session.js';
import type { LearnedByCall } from '../fit/spec.js';
import type { Counts } from '../fit/stats-collector.js';
import { foldName } from '../formula/name-finder.js';
import { labelColumn } from '../ml/output-columns.js';
import { RFormula } from '../stages/rformula/estimator.js';
import { RFormulaModel } from '../stages/rformula/model.js';
import type { RFormulaParams } from '../stages/rformula/params.js';
import { fromJSON } from '../store/from-json.js';

/** The reply to a call: a JSON object, and any number of binary frames. */
export type Answer = [json: object, ...frames: ArrayBufferView[]];

/** The null bitmap that is sent for a column without nulls. */
const NO_NULLS = new Uint8Array();

/**
 * The state of one fit or transform. Python calls the methods by name, so their names are part of the protocol. Each
 * takes the call's bytes, which are usually an Arrow stream, and then its JSON arguments.
 *
 * In each pass of a fit, every task calls `beginFit`, `count` for each batch, and `counts`. The driver calls
 * `beginFit`, `merge` for the tasks' counts, and `finalize`. For a transform, the driver calls `planTransform`, and
 * every task calls `beginTransform` and then `transform` for each batch.
 */
export class Calls {
  #fit: { formula: RFormula; session: FitSession; fitPass: FitPass } | undefined;
  /** The counts that the driver has received in this pass. */
  #merged: Counts[] = [];
  #transform: { encoder: Encoder; added: readonly string[]; labelCol: string } | undefined;
  /** The last batch's result, whose memory the next one reuses. */
  #matrix: SparseMatrix | undefined;
  /** The number of rows received so far, from which errors number their row. */
  #rows = 0;

  /** Begins a pass of a fit, given an empty table for its schema. Answers with the columns that the pass reads. */
  beginFit(table: Uint8Array, { params, learned }: { params: RFormulaParams; learned?: LearnedByCall }): Answer {
    const formula = new RFormula(params);
    const session = this.#fit?.session ?? formula.startFit(learned);
    const [fitPass, frame] = [session.startPass(), this.#frameOf(table)];
    fitPass.add(frame);
    this.#fit = { formula, session, fitPass };
    return [{ columns: fitPass.columnsToRead(), learned: session.learned }];
  }

  /** Counts the rows of one batch. */
  count(batch: Uint8Array): Answer {
    requireBegun(this.#fit).fitPass.add(this.#frameOf(batch, true));
    return [{}];
  }

  /** Ends a task's pass, and answers with its serialized counts. */
  counts(): Answer {
    return [{}, serialize(requireBegun(this.#fit).fitPass.finish())];
  }

  /** Receives the serialized counts of one task, on the driver. */
  merge(counts: Uint8Array): Answer {
    this.#merged.push(...deserialize(counts));
    return [{}];
  }

  /** Finalizes the pass on the driver. Answers with the model, or with null if another pass is needed. */
  finalize(): Answer {
    const { formula, session, fitPass } = requireBegun(this.#fit);
    const spec = session.finalize([...fitPass.finish(), ...this.#merged.splice(0)]);
    return [{ model: spec ? formula.modelOf(spec) : null }];
  }

  /** Plans a transform on the driver, given an empty table. Answers with the columns to read and those to add. */
  planTransform(table: Uint8Array, { model: saved }: { model: unknown }): Answer {
    const [model, frame] = [fromJSON(saved, RFormulaModel), this.#frameOf(table)];
    const fields = model.transformSchema(frame.schema, { vectors: 'sparse' }).fields.slice(frame.names().length);
    const inputs = model.encoder.binder().bind(frame);
    const copied = copiedResponse(model.encoder, inputs);
    const added = fields.map(({ name, metadata }, at) => ({
      name,
      mlAttr: metadata.get(ML_ATTR),
      copyOf: at > 0 && name === model.getLabelCol() ? copied : undefined,
    }));
    return [{ columns: inputs.names.filter((name) => name !== copied), added }];
  }

  /** Begins a task's transform, given an empty table and the names of the columns to compute after the features. */
  beginTransform(table: Uint8Array, { model: saved, added }: { model: unknown; added: string[] }): Answer {
    const model = fromJSON(saved, RFormulaModel);
    this.#transform = { encoder: model.encoderFor(this.#frameOf(table)), added, labelCol: model.getLabelCol() };
    return [{}];
  }

  /**
   * Encodes one batch. The answer's frames are the index in the batch of each row that is kept, the three arrays of the
   * features as a CSR matrix, and then a null bitmap and the values for each further column. They are raw arrays,
   * because Arrow's writer would copy them.
   */
  transform(batch: Uint8Array): Answer {
    const { encoder, added, labelCol } = requireBegun(this.#transform);
    const frame = this.#frameOf(batch);
    const inputs = encoder.binder().bind(frame);
    const matrix = encoder.encode(inputs, 0, frame.numRows, { layout: 'csr', out: this.#matrix }) as SparseMatrix;
    this.#matrix = matrix;
    const { numRows, numCols, rowIndex, indptr, indices, values } = matrix;
    for (let row = 0; row < numRows; row++) rowIndex[row] -= frame.firstRow;
    const numbers = added.flatMap((name) => {
      if (name !== labelCol) return [NO_NULLS, matrix.offset as Float64Array];
      const label = labelColumn(outputField(name), matrix, inputs.label as Column).chunk(0, numRows);
      return [label.nullCount > 0 ? label.nullBitmap : NO_NULLS, matrix.label as Float64Array];
    });
    return [{ numRows, numCols }, rowIndex, indptr, indices, values, ...numbers];
  }

  #frameOf(stream: Uint8Array, mayOmitColumns = false): ArrowFrame {
    const table = tableFromIPC(stream);
    const frame = new ArrowFrame(table.schema, batchesOf(table), this.#rows, mayOmitColumns);
    this.#rows += frame.numRows;
    return frame;
  }
}

/**
 * Returns the response column's name if the label equals it and nothing else reads it. Spark can then copy the column
 * itself, without sending it to Node.
 */
function copiedResponse({ spec, mode, sources }: Encoder, { label }: Inputs): string | undefined {
  if (label?.info.numberFormat !== 'double' || spec.label?.classes || spec.label?.call !== undefined) return undefined;
  // In this dialect and mode a missing response drops its row, so the encoder has to see the column.
  if (spec.dialect === 'r' && mode === 'skip') return undefined;
  // A column that differs only in case would be taken for the absent response.
  const others = [...spec.factors, ...sources.guards].flatMap((source) => sources.inputsOf(source));
  return others.some(({ column }) => foldName(column) === foldName(label.name)) ? undefined : label.name;
}

/** Returns the state that `beginFit` or `beginTransform` set up, or throws if the call came out of order. */
function requireBegun<T>(job: T | undefined): T {
  if (job) return job;
  throw new RFormulaError('UNSUPPORTED', 'The Python module and the package are of different versions.');
}
