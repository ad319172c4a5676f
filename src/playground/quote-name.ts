import { rName } from '../formula/r-text.js';

/** A column's name as both dialects can read it: in backticks, unless it is a plain name. */
export function quoteName(name: string): string {
  // R takes a leading dot for part of a name, where Spark's dialect sees the dot for "every column".
  return name.startsWith('.') && rName(name) === name ? `\`${name}\`` : rName(name);
}
