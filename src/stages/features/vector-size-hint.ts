// VectorSizeHint, which states the size of a column's vectors for a later VectorAssembler, and can check it.
import * as v from 'valibot';
import { NULL_VECTOR } from '../../columns/column.js';
import { vectorMlAttr } from '../../columns/ml-attr.js';
import { formatCount, quote } from '../../errors.js';
import { countSchema } from '../../ml/count-schema.js';
import { defineFeature } from './define-feature.js';
import { checkSize, checkType } from './input.js';
import type { Rows } from './rows.js';

export const vectorSizeHint = defineFeature('VectorSizeHint', {
  params: () => ({
    inputCol: v.string(),
    size: countSchema,
    handleInvalid: v.picklist(['error', 'skip', 'optimistic']),
  }),
  create: ({ inputCol, size, handleInvalid: mode }, _, kind) => ({
    reads: [{ name: inputCol, type: 'vector', size }],
    adds: [],
    canSkip: true,
    plan([input]) {
      checkType(kind, input, ['vector']);
      if (input.mlAttr) checkSize(kind, input, size);
      const check = (rows: Rows): void => {
        const sizes = rows.vectorSizes(input);
        for (let row = 0; row < sizes.length; row++) {
          if (sizes[row] === size) continue;
          if (mode === 'skip') rows.skip(row);
          else if (sizes[row] === NULL_VECTOR)
            throw rows.error('MISSING_VALUE', input, row, `column ${quote(input.name)} has no value`, {
              canSkip: true,
            });
          else {
            const problem = `the vector in column ${quote(input.name)} has length ${formatCount(sizes[row])} and not ${formatCount(size)}`;
            throw rows.error('VECTOR_LENGTH', input, row, problem, { canSkip: true });
          }
        }
      };
      const described = { name: input.name, mlAttr: input.mlAttr ?? vectorMlAttr(size) };
      return { check: mode === 'optimistic' ? undefined : check, outputs: [], described };
    },
  }),
});
