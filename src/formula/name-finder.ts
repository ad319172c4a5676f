// Matches the names in a formula or a param to a table's columns, and explains a name that matches none.
import { quote, type RFormulaError } from '../errors.js';
import { type FormulaLocation, formulaError } from './formula-error.js';
import { suggest } from './suggest.js';

const MAX_LISTED_COLUMNS = 8;

/** The names of a table's columns. Prefer `has`, since `names` can cost a pass over an array of rows. */
export interface NamedColumns {
  has(name: string): boolean;
  names(): readonly string[];
}

/** The form in which names are equal if they differ only in case, or in how Unicode stores their accents. */
export function foldName(name: string): string {
  return name.toLowerCase().normalize();
}

/** Looks a name up as Spark does: exactly, then ignoring case if that is unambiguous. Unicode form is ignored too. */
export class NameFinder {
  private byFoldedName: Map<string, string[]> | undefined;

  constructor(private readonly table: NamedColumns) {}

  /** Returns the column's name as the table spells it, or undefined if none or several match. */
  find(name: string): string | undefined {
    if (this.table.has(name)) return name;
    const similar = this.ignoringCase(name);
    const matches = similar.length > 1 ? similar.filter((other) => other.normalize() === name.normalize()) : similar;
    return matches.length === 1 ? matches[0] : undefined;
  }

  /**
   * Like `find`, but throws if there is no match.
   *
   * @param location Where the name occurs in a formula, if it does.
   */
  require(name: string, location: FormulaLocation = { text: '', span: undefined }): string {
    const column = this.find(name);
    if (column === undefined) throw this.notFound(name, location);
    return column;
  }

  /** Creates the error for a missing column. It suggests a similar name, or lists the columns. */
  notFound(name: string, location: FormulaLocation): RFormulaError {
    const message = `Column ${quote(name)} is not in the data.${this.advice(name)}`;
    return formulaError('COLUMN_NOT_FOUND', message, { ...location, column: name });
  }

  private advice(name: string): string {
    const matches = this.ignoringCase(name);
    if (matches.length > 1) return ` Ignoring case it could be ${matches.map(quote).join(' or ')}; write one exactly.`;
    const names = this.table.names();
    if (names.length === 0) return ' The data has no columns.';
    const more = names.length > MAX_LISTED_COLUMNS ? ` and ${names.length - MAX_LISTED_COLUMNS} more` : '';
    return (
      suggest(name, names) || ` The columns are ${names.slice(0, MAX_LISTED_COLUMNS).map(quote).join(', ')}${more}.`
    );
  }

  private ignoringCase(name: string): readonly string[] {
    if (!this.byFoldedName) {
      this.byFoldedName = new Map();
      for (const column of this.table.names()) {
        const key = foldName(column);
        this.byFoldedName.set(key, [...(this.byFoldedName.get(key) ?? []), column]);
      }
    }
    return this.byFoldedName.get(foldName(name)) ?? [];
  }
}
