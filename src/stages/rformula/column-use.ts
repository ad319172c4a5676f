import { javaText } from '../../columns/java-text.js';
import type { Encoder } from '../../encode/encoder.js';
import type { Input } from '../../fit/spec.js';
import type { ColumnUse, InputColumn, OutputColumn } from '../../ml/column-use.js';
import { OFFSET_COLUMN } from './output-names.js';
import type { RFormulaParams } from './params.js';

/** The columns that a fitted formula reads, with the types that they had at fit, and those that it adds. */
export function formulaColumnUse({ spec, sources }: Encoder, params: RFormulaParams): ColumnUse {
  const { factors, label, offsets, isOpen: isFromSpark } = spec;
  // Spark keeps only the text of a class, so "1.0" may be the number that a file writes as 1.
  const mayBeNumbers = label?.classes?.every((text) => javaText(Number(text)) === text);
  const read = ({ column, span, type }: Input, isOptional: boolean): InputColumn => {
    // Spark's folder does not tell numbers from booleans either.
    const isUnknown = isFromSpark && type !== 'vector' && (type !== 'string' || (isOptional && mayBeNumbers));
    const vector = type === 'vector' ? factors.find((factor) => factor.column === column) : undefined;
    return {
      name: column,
      type:
        isUnknown || !type ? undefined : type === 'double' || type === 'float' || type === 'basis' ? 'number' : type,
      size: vector?.type === 'vector' ? vector.size : undefined,
      isOptional,
      mention: { text: params.formula, span },
    };
  };
  const optional = [...(label ? [label] : []), ...sources.guards];
  const byMention = factors.toSorted((a, b) => (a.span?.start ?? 0) - (b.span?.start ?? 0));
  const adds: OutputColumn[] = [{ name: params.featuresCol, role: 'features' }];
  if (label) adds.push({ name: params.labelCol, role: 'label' });
  if (offsets) adds.push({ name: OFFSET_COLUMN, role: 'offset' });
  return {
    reads: [
      ...byMention.flatMap((factor) => sources.inputsOf(factor)).map((input) => read(input, false)),
      ...optional.flatMap((source) => sources.inputsOf(source)).map((input) => read(input, true)),
    ],
    adds,
  };
}
