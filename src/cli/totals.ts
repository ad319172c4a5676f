import { formatCount } from '../errors.js';

/** Formats one name and value on each line, with the values aligned on the right. */
export function totalsText(totals: Readonly<Record<string, number | string>>): string {
  const entries = Object.entries(totals).map(([name, value]) => [
    name,
    typeof value === 'number' ? formatCount(value) : value,
  ]);
  const width = Math.max(...entries.map(([name, value]) => name.length + value.length));
  return entries.map(([name, value]) => `${name}  ${value.padStart(width - name.length)}`).join('\n');
}
