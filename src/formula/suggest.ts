import { quote } from '../errors.js';

/** Longer names get no suggestion, since the edit distance takes quadratic time. */
const MAX_NAME_LENGTH = 64;

/** Returns ` Did you mean "x"?` for the candidate nearest to a misspelt name, or an empty string if none is near. */
export function suggest(name: string, candidates: Iterable<string>): string {
  if (name.length > MAX_NAME_LENGTH) return '';
  let nearest: string | undefined;
  let maxDistance = Math.min(name.length - 1, Math.ceil(name.length / 3));
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - name.length) > maxDistance) continue;
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance > maxDistance) continue;
    nearest = candidate;
    maxDistance = distance - 1;
  }
  return nearest === undefined ? '' : ` Did you mean ${quote(nearest)}?`;
}

/** Counts the insertions, deletions, substitutions and swaps of neighbours that turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  let twoBack: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const current = [i];
    for (let j = 1; j <= b.length; j++) {
      current[j] = Math.min(previous[j] + 1, current[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      if (swapped) current[j] = Math.min(current[j], twoBack[j - 2] + 1);
    }
    twoBack = previous;
    previous = current;
  }
  return previous[b.length];
}
