// Reads Spark's RFormulaModel into a Spec. Spark saves the terms, and a pipeline of indexers and encoders that computes
// them. The levels and the widths are only in that pipeline, so each term is traced back through it to its inputs.
import * as v from 'valibot';
import { quote } from '../../errors.js';
import {
  type Factor,
  HANDLE_INVALID_MODES,
  type HandleInvalid,
  type Label,
  type Spec,
  type Term,
} from '../../fit/spec.js';
import { countSchema } from '../../ml/count-schema.js';
import { levelCount } from '../../plan/widths.js';
import type { SparkFolder } from '../../spark/folder.js';

const text = v.string();
const texts = v.array(text);

/** What the stages of the inner pipeline do, by the column that each makes. */
interface Steps {
  readonly indexed: Map<string, { readonly column: string; readonly levels: string[] }>;
  readonly oneHot: Map<string, { readonly input: string; readonly size: number; readonly dropLast: boolean }>;
  readonly products: Map<string, readonly string[]>;
  /** The length of each input that is a vector, by its name. */
  readonly widths: Map<string, number>;
  assembler?: { readonly inputCols: string[]; readonly outputCol: string; readonly handleInvalid: HandleInvalid };
  /** The column made by an indexer after the assembler. */
  label?: string;
}

/** Returns the model's params and its Spec, which is the plain data that describes a fitted formula here. */
export async function readFormulaModel(folder: SparkFolder): Promise<{ params: object; spec: Spec }> {
  const resolved = await folder.data({ label: text, terms: v.array(texts), hasIntercept: v.boolean() });
  const pipeline = await folder.inner('pipelineModel');
  const steps: Steps = { indexed: new Map(), oneHot: new Map(), products: new Map(), widths: new Map() };
  for (const stage of await pipeline.stages()) await addStep(steps, stage);
  const { assembler } = steps;
  if (assembler?.inputCols.length !== resolved.terms.length)
    throw pipeline.damagedError('it has no VectorAssembler with an input for each term');
  const factors = new Map<string, [index: number, factor: Factor]>();
  const terms = resolved.terms.map((names, at): Term => {
    const termColumn = assembler.inputCols[at];
    const oneHot = steps.oneHot.get(termColumn);
    const own = (oneHot ? [oneHot.input] : (steps.products.get(termColumn) ?? [termColumn])).map((input) =>
      factorOf(steps, input),
    );
    const levelCounts = own.map((factor) => factor.type === 'string' && levelCount(factor, assembler.handleInvalid));
    // A term of one string must be one-hot encoded with a size of its levels, and a term of one number not at all.
    const sizesAgree = own.length > 1 || levelCounts[0] === (oneHot?.size ?? false);
    if (!sizesAgree || own.length !== names.length || own.some(({ column }, place) => column !== names[place]))
      throw pipeline.damagedError(`its stages do not compute the term ${quote(names.join(':'))}`);
    for (const factor of own) if (!factors.has(factor.name)) factors.set(factor.name, [factors.size, factor]);
    return {
      factors: names.map((name) => factors.get(name)?.[0] as number),
      ...(oneHot?.dropLast && { dropsLast: true }),
      ...(own.length > 1 && levelCounts.includes(1) && { isZero: true }),
    };
  });
  return {
    // The stages keep what was set when they were fitted, whatever the model's own params say now.
    params: {
      featuresCol: assembler.outputCol,
      handleInvalid: assembler.handleInvalid,
      ...(steps.label !== undefined && { labelCol: steps.label }),
    },
    spec: {
      factors: [...factors.values()].map(([, factor]) => factor),
      terms,
      hasIntercept: resolved.hasIntercept,
      ...(resolved.label !== '' && { label: labelOf(steps, resolved.label) }),
      isOpen: true,
    },
  };
}

/** The factor behind a column of the inner pipeline: an indexed string, a vector, or else a number. */
function factorOf({ indexed, widths }: Steps, input: string): Factor {
  const [strings, size] = [indexed.get(input), widths.get(input)];
  if (strings) return { name: strings.column, ...strings, type: 'string' };
  const source = { name: input, column: input };
  return size === undefined ? { ...source, type: 'double' } : { ...source, type: 'vector', size, attributes: [] };
}

/** The label. Spark keeps only the text of each class, so an indexed label levelCounts as a string. */
function labelOf({ indexed, label }: Steps, column: string): Label {
  const classes = label === undefined ? undefined : indexed.get(label)?.levels;
  return { name: column, column, ...(classes ? { type: 'string', classes } : { type: 'number' }) };
}

/** Records in `steps` what one stage of the inner pipeline does. */
async function addStep(steps: Steps, stage: SparkFolder): Promise<void> {
  switch (stage.className) {
    case 'feature.StringIndexerModel': {
      const { inputCol, outputCol } = stage.params({ inputCol: text, outputCol: text });
      const { labelsArray } = await stage.data({ labelsArray: v.strictTuple([texts]) });
      steps.indexed.set(outputCol, { column: inputCol, levels: labelsArray[0] });
      if (steps.assembler) steps.label = outputCol;
      return;
    }
    case 'feature.OneHotEncoderModel': {
      const { inputCols, outputCols, dropLast } = stage.params({
        inputCols: texts,
        outputCols: texts,
        dropLast: v.boolean(),
      });
      const { categorySizes } = await stage.data({ categorySizes: v.array(countSchema) });
      for (const [at, made] of outputCols.entries())
        steps.oneHot.set(made, { input: inputCols[at], size: categorySizes[at] ?? -1, dropLast });
      return;
    }
    case 'feature.Interaction': {
      const { inputCols, outputCol } = stage.params({ inputCols: texts, outputCol: text });
      steps.products.set(outputCol, inputCols);
      return;
    }
    case 'feature.VectorSizeHint': {
      const { inputCol, size } = stage.params({ inputCol: text, size: v.optional(countSchema) });
      if (size !== undefined) steps.widths.set(inputCol, size);
      return;
    }
    case 'feature.VectorAssembler':
      steps.assembler = stage.params({
        inputCols: texts,
        outputCol: text,
        handleInvalid: v.picklist(HANDLE_INVALID_MODES),
      });
      return;
    // These two only tidy names, but a folder without their data has been copied in part.
    case 'feature.VectorAttributeRewriter':
    case 'feature.ColumnPruner':
      await stage.data({});
      return;
    default:
      throw stage.unknownClassError();
  }
}
