// Looks up values among the levels learned at fit. A level's code is its index among them.
import type { NumberFormat } from '../columns/column.js';
import { javaText, shortestFloat } from '../columns/java-text.js';
import { packText } from '../columns/packed-text.js';
import { countOfLevels, packedLevelsOf } from '../fit/packed-levels.js';
import { classValues, type Label, type StringFactor } from '../fit/spec.js';
import { CODE_UNSEEN } from '../kernel/layout.js';
import type { PackedText } from '../kernel/level-table.js';

const LONE_SURROGATE = /\p{Surrogate}/u;

/** The levels of a factor. Those of a boolean factor are matched by value, like the classes of a boolean label. */
export function levelsOfFactor(factor: StringFactor): Levels {
  return new Levels(factor, factor.isLogical && { ...factor, type: 'boolean', classes: ['false', 'true'] });
}

/** The levels of a factor or the classes of a label, with the ways to look a value up among them. */
export class Levels {
  readonly size: number;
  private byText: Map<string, number> | undefined;
  private byValue: Map<number | string, number> | undefined;
  private packed: { text: PackedText; codes: Int32Array | undefined } | undefined;

  /** @param label The label that these are the classes of. Unless it held strings, they are matched by value. */
  constructor(
    private readonly source: StringFactor | readonly string[],
    private readonly label?: Label,
  ) {
    this.size = 'type' in source ? countOfLevels(source) : source.length;
    const text = 'type' in source ? packedLevelsOf(source) : undefined;
    this.packed = text && { text, codes: undefined };
  }

  /** The levels, in the order of their codes. */
  get names(): readonly string[] {
    return 'type' in this.source ? this.source.levels : this.source;
  }

  /** Maps each level to its code. It is built on first use. */
  get codes(): ReadonlyMap<string, number> {
    if (!this.byText) {
      const { names } = this;
      this.byText = new Map();
      for (let code = 0; code < names.length; code++) this.byText.set(names[code], code);
    }
    return this.byText;
  }

  /**
   * The levels as UTF-8, for the kernel. A level with a lone surrogate has no UTF-8 form, and is left out. Only then is
   * `codes` set, to the true code of each level in `text`.
   */
  get utf8(): { readonly text: PackedText; readonly codes: Int32Array | undefined } {
    if (!this.packed) {
      const text = packText(this.names);
      const ascii = text.bytes.length === this.names.reduce((sum, { length }) => sum + length, 0);
      const encodable = ascii ? this.names : this.names.filter((name) => !LONE_SURROGATE.test(name));
      this.packed =
        encodable.length === this.names.length
          ? { text, codes: undefined }
          : { text: packText(encodable), codes: Int32Array.from(encodable, (name) => this.codes.get(name) as number) };
    }
    return this.packed;
  }

  /**
   * The code of a number, a bigint or a boolean, or `CODE_UNSEEN`. If the levels were fitted on strings, it tries the
   * value as JavaScript prints it ("10"), and then as Java does ("10.0").
   */
  codeOfValue(value: number | bigint | boolean, format: NumberFormat | undefined): number {
    if (this.label && this.label.type !== 'string') return this.codeOfClass(this.label, Number(value));
    const { codes } = this;
    const code = codes.get(String(value));
    if (code !== undefined || typeof value === 'boolean') return code ?? CODE_UNSEEN;
    const number = Number(value);
    if (typeof value === 'bigint' && !Number.isSafeInteger(number)) return CODE_UNSEEN;
    const short = format === 'float' ? codes.get(String(shortestFloat(number))) : undefined;
    return short ?? codes.get(javaText(number, format)) ?? codes.get(javaText(number)) ?? CODE_UNSEEN;
  }

  /** Finds a class by its numeric value. A zero matches the zero of its own sign if there is one, or else the other. */
  private codeOfClass(label: Label, value: number): number {
    const keyOf = (number: number): number | string => (Object.is(number, -0) ? '-0' : number);
    this.byValue ??= new Map(classValues(label)?.map((known, code) => [keyOf(Number(known)), code]));
    const rounded = label.type === 'float' ? Math.fround(value) : value;
    const otherZero = value === 0 ? this.byValue.get(keyOf(-value)) : undefined;
    return this.byValue.get(keyOf(rounded)) ?? otherZero ?? CODE_UNSEEN;
  }
}
