import type { Field, Schema, Table } from 'apache-arrow';
import { denseVectorType, sparseVectorType } from '../../columns/arrow-output.js';
import type { Column } from '../../columns/column.js';
import type { Frame } from '../../columns/frame.js';
import { vectorMlAttr } from '../../columns/ml-attr.js';
import { outputField } from '../../columns/output-field.js';
import { extendTable, partsOf, withFields } from '../../columns/table-parts.js';
import type { Encoder } from '../../encode/encoder.js';
import type { Inputs } from '../../encode/inputs.js';
import { checkOptions, oneOf } from '../../encode/option-rules.js';
import { UNKNOWN_LEVEL } from '../../fit/spec.js';
import { labelColumn, matrixColumn, numberColumn } from '../../ml/output-columns.js';
import { frameOfSchema } from '../../ml/schema-frame.js';
import { featureAttributes } from '../../plan/features.js';
import { addsLabel, addsOffset, offsetField } from './output-names.js';
import type { HasFormulaParams } from './params.js';

/** How `transform` stores vectors. */
export interface TransformOptions {
  /** `'auto'`, the default, is sparse when there are over 100 features and at most a quarter of a row can be non-zero. */
  vectors?: 'auto' | 'dense' | 'sparse';
}

/** Under `'auto'`, vectors are sparse if they are wider than this, and at most this share of a row can be non-zero. */
const MAX_ALWAYS_DENSE_WIDTH = 100;
const MAX_SPARSE_SHARE = 1 / 4;
/** The metadata of a wider vector has only its size, since the names would outweigh the data. */
const MAX_NAMES_IN_METADATA = 100_000;

/** A fitted formula's output as Arrow columns, with Spark's metadata. It is what `transform` runs. */
export class FormulaOutput {
  private mlAttr: string | undefined;

  constructor(
    private readonly encoder: Encoder,
    private readonly stage: HasFormulaParams,
  ) {}

  /** The schema of `table`'s result, for input of this schema. */
  schema(schema: Schema, options: TransformOptions | undefined): Schema {
    const frame = frameOfSchema(schema);
    const fields = this.fields(frame, this.encoder.binder().bind(frame), this.isSparse(options));
    return withFields(
      schema,
      fields.filter((field) => field !== undefined),
    );
  }

  /** The input's rows that are not skipped, with the features, the label and the offset added. */
  table(frame: Frame, options: TransformOptions | undefined): Table {
    const isSparse = this.isSparse(options);
    const inputs = this.encoder.binder().bind(frame);
    const [features, label, offset] = this.fields(frame, inputs, isSparse);
    const matrix = this.encoder.encode(inputs, 0, frame.numRows, { layout: isSparse ? 'csr' : 'dense' });
    const added = [matrixColumn(features, matrix)];
    if (label) added.push(labelColumn(label, matrix, inputs.label as Column));
    if (offset) added.push(numberColumn(offset.name, matrix.offset as Float64Array));
    return extendTable(partsOf(frame), matrix.rowIndex, added);
  }

  /** Checks the options, and tells whether they give sparse vectors. */
  isSparse(options: TransformOptions | undefined): boolean {
    checkOptions(options, { vectors: oneOf('auto', 'dense', 'sparse') });
    const { width, maxPerRow } = this.encoder.plan;
    const vectors = options?.vectors ?? 'auto';
    return vectors === 'auto'
      ? width > MAX_ALWAYS_DENSE_WIDTH && maxPerRow <= width * MAX_SPARSE_SHARE
      : vectors === 'sparse';
  }

  /** Spark's description of the features column: the name and the type of each feature. It is built on first use. */
  featuresMlAttr(): string {
    const { spec, mode, plan } = this.encoder;
    this.mlAttr ??= vectorMlAttr(
      plan.width,
      plan.width > MAX_NAMES_IN_METADATA ? undefined : featureAttributes(spec, mode),
    );
    return this.mlAttr;
  }

  /** The label's field. The metadata of an indexed label lists its classes. */
  labelField(): Field {
    const { spec, mode } = this.encoder;
    const [name, classes] = [this.stage.getLabelCol(), spec.label?.classes];
    const vals = classes && (mode === 'keep' ? [...classes, UNKNOWN_LEVEL] : classes);
    return outputField(name, undefined, vals && JSON.stringify({ vals, type: 'nominal', name }));
  }

  private fields(frame: Frame, inputs: Inputs, isSparse: boolean): [features: Field, label?: Field, offset?: Field] {
    const { spec, plan } = this.encoder;
    const hasLabel = addsLabel(this.stage, frame, inputs.label?.info, spec.label?.classes !== undefined);
    const type = isSparse ? sparseVectorType() : denseVectorType(plan.width);
    const features = outputField(this.stage.getFeaturesCol(), type, this.featuresMlAttr());
    const hasOffset = addsOffset(this.stage, frame, spec.offsets?.map((index) => spec.factors[index]) ?? []);
    return [features, hasLabel ? this.labelField() : undefined, hasOffset ? offsetField() : undefined];
  }
}
