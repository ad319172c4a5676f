// Splits the text of a JSON object or array into its members, without parsing their values. `JSON.parse` loses two
// things that this keeps: the order of keys such as "7" and "3", which an object sorts, and how each number is written.

/** The key of a member, or in an array its index, and the text of its value. */
export type Member = readonly [key: string, text: string];

/** Lists the members of valid JSON text that is an object or an array, in their order. */
export function membersOf(text: string): Member[] {
  const members: Member[] = [];
  let [depth, start] = [0, 0];
  let key: string | undefined;
  const endMember = (end: number): void => {
    const value = text.slice(start, end).trim();
    if (value !== '') members.push([key ?? String(members.length), value]);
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

/** Returns the text of an object with these members. */
export function objectText(members: readonly Member[]): string {
  return `{${members.map(([key, text]) => `${JSON.stringify(key)}:${text}`).join(',')}}`;
}
