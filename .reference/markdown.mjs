// Turns TypeDoc's model of the package into one compact page of Markdown. TypeDoc's own Markdown plugin gives every
// member several headings, and every class all of Spark's setters and getters, which makes over 9,000 lines.
import { ReflectionKind } from 'typedoc';

const GROUPS = [
  ['Functions', ReflectionKind.Function],
  ['Classes', ReflectionKind.Class],
  ['Types', ReflectionKind.Interface | ReflectionKind.TypeAlias],
];

const INTRODUCTION = `# Reference

Every export, with its doc comment. \`npm run reference\` writes this page. For an overview, see [The library](library.md).

Every estimator and model also has these members, which are not repeated below.

- \`kind\` — The name of its class.
- \`uid\` — Tells it from others of its kind. It is kept by \`copy\`, and by saving and loading.
- \`toJSON()\` — Plain JSON, which \`fromJSON\` reads.`;
const COMMON_MEMBERS = ['kind', 'uid', 'toJSON', 'toString'];

const code = (text) => `\`${text}\``;
const codeBlock = (text) => `\`\`\`ts\n${text}\n\`\`\``;
const byName = (a, b) => a.name.localeCompare(b.name, 'en');
const joinParts = (parts = []) => parts.map(({ text }) => text).join('');
/** Text outside code that Markdown would take for a tag is escaped. */
const prose = (comment) =>
  joinParts(comment?.summary.map(({ kind, text }) => ({ text: kind === 'code' ? text : text.replaceAll('<', '\\<') })));
const oneLine = (comment) => prose(comment).replace(/\s+/g, ' ');
/** A list item for each parameter that has a comment of its own. */
const parameterLines = ({ parameters = [] }, indent = '') =>
  parameters
    .filter(({ comment }) => comment)
    .map(({ name, comment }) => `${indent}- ${code(name)}: ${oneLine(comment)}`);
const examples = (comment) => comment?.getTags('@example').map(({ content }) => joinParts(content)) ?? [];

function typeParameters({ typeParameters: list }) {
  return list?.length ? `<${list.map(({ name }) => name).join(', ')}>` : '';
}

/** The text of a call, such as `fit(data: Data): RFormulaModel`. */
function callText(name, signature) {
  const params = (signature.parameters ?? []).map(
    ({ name, flags, type }) => `${flags.isRest ? '...' : ''}${name}${flags.isOptional ? '?' : ''}: ${type}`,
  );
  const call = `${name}${typeParameters(signature)}(${params.join(', ')})`;
  return signature.kindOf(ReflectionKind.ConstructorSignature) ? call : `${call}: ${signature.type}`;
}

const listItem = (text, comment) => [`- ${code(text)}`, oneLine(comment)].filter(Boolean).join(' — ');

/** The list items for a property, or for each overload of a method. */
function memberLines(member) {
  const { name, flags, signatures, getSignature } = member;
  const prefix = flags.isStatic ? 'static ' : '';
  if (signatures) {
    const called = member.kindOf(ReflectionKind.Constructor) ? `new ${member.parent.name}` : prefix + name;
    return signatures.flatMap((signature) => [
      listItem(callText(called, signature), signature.comment ?? member.comment),
      ...parameterLines(signature, '  '),
    ]);
  }
  const { type, comment } = getSignature ?? member;
  return [listItem(`${prefix}${name}${flags.isOptional ? '?' : ''}: ${type}`, comment)];
}

/** Whether a member is one of Spark's setters and getters, such as `setMaxIter`. They are listed in one line. */
const isAccessor = (member) => member.kindOf(ReflectionKind.Method) && /^[gs]et[A-Z]/.test(member.name);

function accessorLines(members) {
  const names = new Set(members.filter(isAccessor).map(({ name }) => name));
  const params = [...new Set([...names].map((name) => name.slice(3)))].sort();
  const line = (title, chosen) =>
    chosen.length
      ? [`- ${title} ${chosen.map((name) => code(name[0].toLowerCase() + name.slice(1))).join(', ')}.`]
      : [];
  const canSet = (name) => names.has(`set${name}`);
  return [
    ...line('A setter and a getter for', params.filter(canSet)),
    ...line(
      'A getter for',
      params.filter((name) => !canSet(name)),
    ),
  ];
}

/** A constructor with no parameters is a model's internal one, which the declarations leave out. */
const isOmitted = (member) =>
  member.parent.kindOf(ReflectionKind.Class) &&
  (COMMON_MEMBERS.includes(member.name) || (member.name === 'constructor' && !member.signatures[0].parameters?.length));

/** A list of the members. Those that an interface has from another exported one are left to that one. */
function memberList(item, exported) {
  const parents = item.kindOf(ReflectionKind.Interface) ? (item.extendedTypes ?? []) : [];
  const listedParents = parents.filter(({ name }) => exported.has(name));
  const isInParent = ({ name, flags }) =>
    flags.isInherited && listedParents.some((parent) => exported.get(parent.name).getChildByName([name]));
  const members = (item.children ?? []).filter((member) => !isInParent(member) && !isOmitted(member));
  const lines = members.filter((member) => !isAccessor(member)).flatMap(memberLines);
  const inherited = listedParents.map(({ name }) => `- All of ${link(name)}.`);
  return [...inherited, ...lines, ...accessorLines(members)].join('\n');
}

const link = (name) => `[${code(name)}](#${name.toLowerCase()})`;

function section(item, exported) {
  const blocks = item.signatures?.flatMap((signature) => [
    codeBlock(callText(item.name, signature)),
    prose(signature.comment),
    parameterLines(signature).join('\n'),
    ...examples(signature.comment),
  ]) ?? [
    item.type && codeBlock(`type ${item.name}${typeParameters(item)} = ${item.type}`),
    prose(item.comment),
    ...examples(item.comment),
    memberList(item, exported),
  ];
  return [`### ${item.name}`, ...blocks.filter(Boolean)].join('\n\n');
}

/** The page for a list of `[name of an entry point, its exports]`. Throws if an export has no doc comment. */
export function referencePage(entries) {
  const all = entries.flatMap(([, items]) => items);
  const bare = all.filter((item) => !(item.signatures?.[0] ?? item).comment);
  if (bare.length > 0) throw new Error(`These exports have no doc comment: ${bare.map(({ name }) => name).join(', ')}`);
  const exported = new Map(all.map((item) => [item.name, item]));
  const groups = entries.flatMap(([entry, items]) =>
    GROUPS.map(([title, kind]) => ({
      title: `${title} of ${code(entry)}`,
      items: items.filter((item) => item.kindOf(kind)).sort(byName),
    })).filter((group) => group.items.length > 0),
  );
  const index = groups.map(({ title, items }) => `- **${title}:** ${items.map(({ name }) => link(name)).join(', ')}`);
  const sections = groups.flatMap(({ title, items }) => [
    `## ${title}`,
    ...items.map((item) => section(item, exported)),
  ]);
  const page = [INTRODUCTION, '## Contents', index.join('\n'), ...sections].join('\n\n');
  // TypeDoc spells out these default type arguments of Arrow's classes and of typed arrays.
  return `${page.replace(/<(any|ArrayBufferLike)>/g, '')}\n`;
}
