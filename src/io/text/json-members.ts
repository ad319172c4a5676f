// Splits the text of a JSON object or array into its members, without parsing their values. `JSON.parse` loses two
// things that this keeps: the order of keys such as "7" and "3", which an object sorts, and how each number is written.

/** The text of each member's value, by its key or in an array by its index, in the order of the text. */
export type Members = ReadonlyMap<string, string>;

/** A parsed record. Its `members` are slow to find and seldom needed, so they are found on request. */
export interface ParsedRecord {
  readonly record: Record<string, unknown>;
  members(): Members;
}

/** Returns a function that finds the members of some text on its first call, and remembers them. */
export function lazyMembers(text: () => string): () => Members {
  let members: Members | undefined;
  return () => {
    members ??= membersOf(text());
    return members;
  };
}

/** Finds the members of valid JSON text that is an object or an array. */
export function membersOf(text: string): Members {
  const members = new Map<string, string>();
  let [depth, start] = [0, 0];
  let key: string | undefined;
  const endMember = (end: number): void => {
    const value = text.slice(start, end).trim();
    if (value !== '') members.set(key ?? String(members.size), value);
    start = end + 1;
  };
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') {
      for (at++; text[at] !== '"'; at++) if (text[at] === '\\') at++;
    } else if (character === '{' || character === '[') {
      if (depth++ === 0) start = at + 1;
    } else if (character === '}' || character === ']') {
      if (--depth === 0) endMember(at);
    } else if (depth === 1 && character === ':') {
      const quoted = text.slice(start, at).trim();
      key = quoted.includes('\\') ? JSON.parse(quoted) : quoted.slice(1, -1);
      start = at + 1;
    } else if (depth === 1 && character === ',') endMember(at);
  }
  return members;
}
