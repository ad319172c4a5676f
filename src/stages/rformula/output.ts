import type { Field, Schema, Table } from 'apache-arrow';
import { denseVectorType, numberChunk, sparseVectorType, vectorChunk } from '../../columns/arrow-output.js';
import type { Column } from '../../columns/column.js';
import type { Frame } from '../../columns/frame.js';
import type { Matrix } from '../../columns/matrix.js';
import { vectorMlAttr } from '../../columns/ml-attr.js';
import { extendTable, type NewColumn, partsOf, withFields } from '../../columns/table-parts.js';
import type { Encoder } from '../../encode/encoder.js';
import type { Inputs } from '../../encode/inputs.js';
import { UNKNOWN_LEVEL } from '../../fit/spec.js';
import { featureAttributes } from '../../plan/features.js';
import type { HasFormulaParams } from './params.js';
import {
  addsLabel,
  addsOffset,
  checkTransformOptions,
  frameOfSchema,
  outputField,
  type TransformOptions,
} from '../../ml/output-columns.js';

const WIDEST_ALWAYS_DENSE = 100;
const FULLEST_SPARSE = 1 / 4;
const MOST_NAMED_IN_METADATA = 100_000;

/** A fitted formula's output as Arrow columns, with Spark's metadata. */
export class FormulaOutput {
  private mlAttr: string | undefined;

  constructor(
    private readonly encoder: Encoder,
    private readonly stage: HasFormulaParams,
  ) {}

  schema(schema: Schema, options: TransformOptions | undefined): Schema {
    const frame = frameOfSchema(schema);
    const fields = this.fields(frame, this.encoder.binder().bind(frame), this.isSparse(options));
    return withFields(
      schema,
      fields.filter((field) => field !== undefined),
    );
  }

  table(frame: Frame, options: TransformOptions | undefined): Table {
    const sparse = this.isSparse(options);
    const inputs = this.encoder.binder().bind(frame);
    const [features, label, offset] = this.fields(frame, inputs, sparse);
    const matrix = this.encoder.encode(inputs, 0, frame.numRows, { layout: sparse ? 'csr' : 'dense' });
    const added: NewColumn[] = [{ field: features, chunk: (from, to) => vectorChunk(matrix, from, to) }];
    if (label) added.push(labelColumn(label, matrix, inputs.label as Column));
    if (offset)
      added.push({
        field: offset,
        chunk: (from, to) => numberChunk((matrix.offset as Float64Array).subarray(from, to)),
      });
    return extendTable(partsOf(frame), matrix.rowIndex, added);
  }

  isSparse(options: TransformOptions | undefined): boolean {
    checkTransformOptions(options);
    const { width, mostPerRow } = this.encoder.plan;
    const vectors = options?.vectors ?? 'auto';
    return vectors === 'auto'
      ? width > WIDEST_ALWAYS_DENSE && mostPerRow <= width * FULLEST_SPARSE
      : vectors === 'sparse';
  }

  featuresMlAttr(): string {
    const { spec, mode, plan } = this.encoder;
    this.mlAttr ??= vectorMlAttr(
      plan.width,
      plan.width > MOST_NAMED_IN_METADATA ? undefined : featureAttributes(spec, mode),
    );
    return this.mlAttr;
  }

  labelField(): Field {
    const { spec, mode } = this.encoder;
    const [name, classes] = [this.stage.getLabelCol(), spec.label?.classes];
    const vals = classes && (mode === 'keep' ? [...classes, UNKNOWN_LEVEL] : classes);
    return outputField(name, undefined, vals && JSON.stringify({ vals, type: 'nominal', name }));
  }

  private fields(frame: Frame, inputs: Inputs, sparse: boolean): [features: Field, label?: Field, offset?: Field] {
    const { spec, plan } = this.encoder;
    const labelled = addsLabel(this.stage, frame, inputs.label?.info, spec.label?.classes !== undefined);
    const type = sparse ? sparseVectorType() : denseVectorType(plan.width);
    const features = outputField(this.stage.getFeaturesCol(), type, this.featuresMlAttr());
    const [offset] = addsOffset(this.stage, frame, spec.offsets?.map((index) => spec.factors[index]) ?? []);
    return [features, labelled ? this.labelField() : undefined, offset];
  }
}

/** A matrix has NaN for a null label, but a table keeps the two apart. */
export function labelColumn(field: Field, matrix: Matrix, response: Column): NewColumn {
  const label = matrix.label as Float64Array;
  const isNull = (row: number): boolean => Number.isNaN(label[row]) && response.valueAt(matrix.rowIndex[row]) === null;
  return { field, chunk: (from, to) => numberChunk(label.subarray(from, to), (row) => isNull(from + row)) };
}
