// Binarizer, which gives 1 for each number, or each cell of a vector, that is above a threshold, and 0 for any other.
import * as v from 'valibot';
import { columnForEach, defineFeature } from './define-feature.js';
import { checkType, type Input } from './input.js';
import { numberOutput, type Output, vectorOutput } from './output.js';
import type { Rows } from './rows.js';
import { doubles, oneOutputPerInput } from './saved-values.js';
import { listsText } from './summary-text.js';
import { startOf, toDense, withValues } from './values.js';

export const binarizer = defineFeature('Binarizer', {
  params: () => ({ ...oneOutputPerInput(), thresholds: doubles(), keepsNull: v.boolean() }),
  // Spark 4 gives 0 for a null.
  versionParams: (folder) => ({ keepsNull: folder.isOlderThan(4, 0) }),
  create: (params, _, kind) => ({
    reads: columnForEach(params, undefined, 'features', params.thresholds).reads,
    adds: params.outputCols.map((name, at) => ({ name, role: 'features', shapedLike: params.inputCols[at] })),
    describe: () =>
      listsText(
        params.inputCols,
        'threshold',
        params.thresholds.map((threshold) => [threshold]),
      ),
    plan: (inputs) => ({
      outputs: inputs.map((input, at) => {
        checkType(kind, input, ['number', 'vector']);
        return outputOf(input, params.outputCols[at], params.thresholds[at], params.keepsNull);
      }),
    }),
  }),
});

function outputOf(input: Input, name: string, threshold: number, keepsNull: boolean): Output {
  if (input.type !== 'vector')
    return numberOutput(name, { type: 'binary' }, (rows) => {
      const { values, missing } = rows.numbers(input);
      return { values: above(rows, values, rows.count, threshold), missing: keepsNull ? missing : undefined };
    });
  const size = input.size ?? 0;
  // A zero that is not stored is above a negative threshold.
  const isSparse = input.isSparse && !(threshold < 0);
  return vectorOutput(name, { size, isSparse }, (rows) => {
    const given = rows.vectors(input, size);
    const vectors = isSparse ? given : toDense(rows, rows.count, given);
    const marks = above(rows, vectors.values, startOf(vectors, rows.count), threshold);
    // With a negative threshold, Spark starts from ones and clears the cells that are at most that. So NaN gives 1.
    if (threshold < 0) for (let at = 0; at < marks.length; at++) if (Number.isNaN(vectors.values[at])) marks[at] = 1;
    return withValues(vectors, marks);
  });
}

function above(rows: Rows, values: Float64Array, count: number, threshold: number): Float64Array {
  const marks = rows.doubles(count);
  for (let at = 0; at < count; at++) marks[at] = values[at] > threshold ? 1 : 0;
  return marks;
}
