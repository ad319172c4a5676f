// What Spark's driver and its tasks ask of their Node processes. Tables come as Arrow streams.
import { deserialize, serialize } from 'node:v8';
import { tableFromIPC } from 'apache-arrow';
import { ArrowFrame, batchesOf } from '../columns/arrow-frame.js';
import { nullsOf } from '../columns/arrow-output.js';
import { ML_ATTR } from '../columns/arrow-types.js';
import type { SparseMatrix } from '../columns/matrix.js';
import type { Encoder } from '../encode/encoder.js';
import type { Inputs } from '../encode/inputs.js';
import { RFormulaError } from '../errors.js';
import type { Counter } from '../fit/counter.js';
import type { Fitting } from '../fit/fitting.js';
import type { Learnings } from '../fit/spec.js';
import type { Counts } from '../fit/survey.js';
import { RFormula } from '../stages/rformula/estimator.js';
import { RFormulaModel } from '../stages/rformula/model.js';
import type { RFormulaParams } from '../stages/rformula/params.js';
import { fromJSON } from '../store/from-json.js';

export type Answer = [json: object, ...frames: ArrayBufferView[]];

const NO_NULLS = new Uint8Array();

export class Calls {
  #fit: { formula: RFormula; fitting: Fitting; counter: Counter } | undefined;
  #merged: Counts[] = [];
  #transform: { encoder: Encoder; added: readonly string[]; labelCol: string } | undefined;
  /** The last batch's result, whose memory the next one reuses. */
  #matrix: SparseMatrix | undefined;
  #rows = 0;

  /** Begins a pass over a table with no rows. Answers with the columns whose cells the pass reads. */
  beginFit(table: Uint8Array, { params, learned }: { params: RFormulaParams; learned?: Learnings }): Answer {
    const formula = new RFormula(params);
    const fitting = this.#fit?.fitting ?? formula.startFit(learned);
    const [counter, frame] = [fitting.counter(), this.#frameOf(table)];
    counter.add(frame);
    this.#fit = { formula, fitting, counter };
    return [{ columns: counter.columnsToRead(), learned: fitting.learned }];
  }

  count(batch: Uint8Array): Answer {
    begun(this.#fit).counter.add(this.#frameOf(batch, true));
    return [{}];
  }

  counts(): Answer {
    return [{}, serialize(begun(this.#fit).counter.finish())];
  }

  merge(counts: Uint8Array): Answer {
    this.#merged.push(...deserialize(counts));
    return [{}];
  }

  /** Answers with the model, unless another pass is needed. */
  conclude(): Answer {
    const { formula, fitting, counter } = begun(this.#fit);
    const spec = fitting.conclude([...counter.finish(), ...this.#merged.splice(0)]);
    return [{ model: spec ? formula.modelOf(spec) : null }];
  }

  /** For the driver. Takes a table with no rows, and answers with the columns that are read and those that are added. */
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

  /** For a task. Takes the same table, and the names of the columns to compute after the features. */
  beginTransform(table: Uint8Array, { model: saved, added }: { model: unknown; added: string[] }): Answer {
    const model = fromJSON(saved, RFormulaModel);
    this.#transform = { encoder: model.encoderFor(this.#frameOf(table)), added, labelCol: model.getLabelCol() };
    return [{}];
  }

  /**
   * Answers with the place in the batch of each row that is kept, the features as the three arrays of a CSR matrix, and
   * for each further column its null bitmap, empty if it has no null, and its numbers. Arrow's writer would copy them.
   */
  transform(batch: Uint8Array): Answer {
    const { encoder, added, labelCol } = begun(this.#transform);
    const frame = this.#frameOf(batch);
    const inputs = encoder.binder().bind(frame);
    const matrix = encoder.encode(inputs, 0, frame.numRows, { layout: 'csr', out: this.#matrix }) as SparseMatrix;
    this.#matrix = matrix;
    const { numRows, numCols, rowIndex, indptr, indices, values } = matrix;
    for (let row = 0; row < numRows; row++) rowIndex[row] -= frame.firstRow;
    const numbers = added.flatMap((name) => {
      if (name !== labelCol) return [NO_NULLS, matrix.offset as Float64Array];
      const label = matrix.label as Float64Array;
      // The matrix has NaN for a null label too.
      const isNull = (row: number): boolean =>
        Number.isNaN(label[row]) && inputs.label?.valueAt(rowIndex[row]) === null;
      return [(label.includes(Number.NaN) && nullsOf(numRows, isNull).nullBitmap) || NO_NULLS, label];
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

/** The response's column, if it is the label as it stands and nothing else reads it. Spark can then copy it. */
function copiedResponse({ spec, mode, sources }: Encoder, { label }: Inputs): string | undefined {
  if (label?.info.numberFormat !== 'double' || spec.label?.classes || spec.label?.call !== undefined) return undefined;
  // There a missing response drops its row.
  if (spec.dialect === 'r' && mode === 'skip') return undefined;
  // A column that differs only in case would be taken for the absent response.
  const others = [...spec.factors, ...sources.guards].flatMap((source) => sources.inputsOf(source));
  return others.some(({ column }) => column.toLowerCase() === label.name.toLowerCase()) ? undefined : label.name;
}

function begun<T>(job: T | undefined): T {
  if (job) return job;
  throw new RFormulaError('UNSUPPORTED', 'The Python module and the package are of different versions.');
}
