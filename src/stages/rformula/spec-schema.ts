// The schema of a saved Spec. The kernel checks no bounds, so a Spec from a file is checked here in full.
import * as v from 'valibot';
import { attributeOf, cellsFit } from '../../columns/ml-attr.js';
import { LIMITS } from '../../errors.js';
import { classValues, type Factor, type Spec } from '../../fit/spec.js';
import { CONTRAST_KINDS } from '../../functions/contrasts.js';
import { countSchema } from '../../ml/count-schema.js';

const source = {
  name: v.string(),
  column: v.string(),
  span: v.optional(v.strictObject({ start: countSchema, end: countSchema })),
  call: v.optional(v.string()),
};

const attributeSchema = v.pipe(
  v.unknown(),
  v.rawTransform(({ dataset, addIssue, NEVER }) => {
    try {
      return attributeOf(dataset.value);
    } catch (error) {
      addIssue({ message: (error as Error).message });
      return NEVER;
    }
  }),
);

const flag = v.optional(v.literal(true));
const contrast = v.strictObject({ kind: v.picklist(CONTRAST_KINDS), base: v.optional(countSchema), isNumbered: flag });

const levels = v.pipe(
  v.array(v.string()),
  v.maxLength(LIMITS.levels),
  v.check((names) => new Set(names).size === names.length, 'a level is listed twice'),
);

const factor = v.pipe(
  v.variant('type', [
    v.strictObject({
      ...source,
      type: v.picklist(['double', 'number', 'boolean']),
      attribute: v.optional(attributeSchema),
    }),
    v.strictObject({ ...source, type: v.literal('string'), levels, contrast: v.optional(contrast), isLogical: flag }),
    v.strictObject({ ...source, type: v.literal('basis'), size: countSchema, call: v.string() }),
    v.strictObject({ ...source, type: v.literal('vector'), size: countSchema, attributes: v.array(attributeSchema) }),
  ]),
  v.check(
    (saved) => saved.type !== 'vector' || cellsFit(saved.attributes, saved.size),
    'the attributes do not fit the vector',
  ),
  v.check(
    (saved) =>
      saved.type !== 'string' ||
      ((saved.contrast?.base ?? -1) < saved.levels.length && (!saved.isLogical || saved.levels.length === 2)),
    'the levels do not fit their coding',
  ),
);

const term = v.strictObject({
  factors: v.pipe(
    v.array(countSchema),
    v.nonEmpty(),
    v.check((indices) => new Set(indices).size === indices.length, 'a factor is listed twice'),
  ),
  dropsLast: flag,
  contrasted: v.optional(v.array(countSchema)),
  isZero: flag,
});

const calls = v.strictObject({
  inputs: v.array(
    v.strictObject({
      name: v.string(),
      column: v.string(),
      type: v.picklist(['number', 'boolean', 'string', 'date']),
      isDay: flag,
      zone: v.optional(v.string()),
      isFactor: flag,
      isOrdered: flag,
    }),
  ),
  learned: v.array(v.strictTuple([v.string(), v.union([v.array(v.number()), v.array(v.string())])])),
});

const label = v.pipe(
  v.strictObject({
    ...source,
    type: v.picklist(['number', 'float', 'boolean', 'string']),
    classes: v.optional(levels),
  }),
  v.check((saved) => saved.type !== 'string' || saved.classes !== undefined, 'a string label needs classes'),
  v.check((saved) => !classValues(saved)?.some(Number.isNaN), 'a class is not a number'),
);

export const specSchema: v.GenericSchema<unknown, Spec> = v.pipe(
  v.strictObject({
    factors: v.array(factor),
    terms: v.pipe(v.array(term), v.maxLength(LIMITS.terms)),
    hasIntercept: v.boolean(),
    label: v.optional(label),
    dialect: v.optional(v.literal('r')),
    offsets: v.optional(v.array(countSchema)),
    guards: v.optional(v.array(v.strictObject(source))),
    calls: v.optional(calls),
    isOpen: flag,
  }),
  v.check(
    ({ factors, terms }) => terms.every((saved) => saved.factors.every((index) => index < factors.length)),
    'a term has an unknown factor',
  ),
  v.check(
    ({ factors, terms }) =>
      terms.every((saved) => !saved.dropsLast || (saved.factors.length === 1 && hasLevels(factors[saved.factors[0]]))),
    'only a string that stands alone can drop a level',
  ),
  v.check(
    ({ factors, terms, dialect }) =>
      terms.every(({ contrasted, dropsLast }) =>
        dialect ? !dropsLast && (contrasted ?? []).every((index) => hasLevels(factors[index])) : !contrasted,
      ),
    "a term's coding does not fit its factors or its dialect",
  ),
  v.check(
    ({ factors, offsets = [] }) => offsets.every((index) => factors[index]?.type === 'double'),
    'an offset is not a number',
  ),
  v.check(({ isOpen, dialect, calls }) => !isOpen || !(dialect || calls), 'a model from Spark has no dialect or calls'),
);

function hasLevels(saved: Factor | undefined): boolean {
  return saved?.type === 'string' && saved.levels.length > 0;
}
