import type { NumberFormat } from '../columns/column.js';
import { javaText, shortestFloat } from '../columns/java-text.js';
import { packText } from '../columns/packed-text.js';
import { countOfLevels, packedLevelsOf } from '../fit/packed-levels.js';
import { classValues, type Label, type StringFactor } from '../fit/spec.js';
import { CODE_UNSEEN } from '../kernel/layout.js';
import type { PackedText } from '../kernel/level-table.js';

const LONE_SURROGATE = /\p{Surrogate}/u;

export function levelsOfFactor(factor: StringFactor): Levels {
  return new Levels(factor, factor.isLogical && { ...factor, type: 'boolean', classes: ['false', 'true'] });
}

/** The levels of a factor or the classes of a label, with the ways to look a value up among them. */
export class Levels {
  readonly size: number;
  private byText: Map<string, number> | undefined;
  private byValue: Map<number | string, number> | undefined;
  private packed: { text: PackedText; codes: Int32Array | undefined } | undefined;

  /** @param label is given for classes, which are matched by value if they are not strings. */
  constructor(
    private readonly source: StringFactor | readonly string[],
    private readonly label?: Label,
  ) {
    this.size = 'type' in source ? countOfLevels(source) : source.length;
    const text = 'type' in source ? packedLevelsOf(source) : undefined;
    this.packed = text && { text, codes: undefined };
  }

  get names(): readonly string[] {
    return 'type' in this.source ? this.source.levels : this.source;
  }

  /** The code of each level. */
  get codes(): ReadonlyMap<string, number> {
    if (!this.byText) {
      const { names } = this;
      this.byText = new Map();
      for (let code = 0; code < names.length; code++) this.byText.set(names[code], code);
    }
    return this.byText;
  }

  /** The levels as UTF-8. One with a lone surrogate has no such form and is left out; then `codes` has the rest's codes. */
  get utf8(): { readonly text: PackedText; readonly codes: Int32Array | undefined } {
    if (!this.packed) {
      const text = packText(this.names);
      const ascii = text.bytes.length === this.names.reduce((sum, { length }) => sum + length, 0);
      const whole = ascii ? this.names : this.names.filter((name) => !LONE_SURROGATE.test(name));
      this.packed =
        whole.length === this.names.length
          ? { text, codes: undefined }
          : { text: packText(whole), codes: Int32Array.from(whole, (name) => this.codes.get(name) as number) };
    }
    return this.packed;
  }

  /** The code of a number, a bigint or a boolean. Where strings were fitted: by JavaScript's text, then by Java's. */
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

  /** A zero takes the class with its own sign if there is one, and else the other zero's. */
  private codeOfClass(label: Label, value: number): number {
    const keyOf = (number: number): number | string => (Object.is(number, -0) ? '-0' : number);
    this.byValue ??= new Map(classValues(label)?.map((known, code) => [keyOf(Number(known)), code]));
    const rounded = label.type === 'float' ? Math.fround(value) : value;
    const otherZero = value === 0 ? this.byValue.get(keyOf(-value)) : undefined;
    return this.byValue.get(keyOf(rounded)) ?? otherZero ?? CODE_UNSEEN;
  }
}
