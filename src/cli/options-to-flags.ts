// The library's messages advise setting options. This file rewrites that advice in terms of command-line flags.

/** Matches advice about the options whose flag is simply their name in kebab case. */
const PLAIN_OPTIONS = /\b([Ss]et) (handleInvalid|dialect|decimal|encoding|skipLines|overwrite|featuresCol|labelCol)\b/g;

/** Turns an option's name into its flag's name: `handleInvalid` becomes `handle-invalid`. */
export function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

/** Rewrites a message for the command line. For example, "set header to false" becomes "add --no-header". */
export function optionsToFlags(message: string): string {
  return message
    .replace(/set types to \{"(.*?)": "(\w+)"\}/g, (_, column, type) => `add --types ${listItem(`${column}=${type}`)}`)
    .replace(
      /set nullValues to \["(.*?)"\]/g,
      (_, value) => `add --null-values${value.startsWith('-') ? '=' : ' '}${listItem(value)}`,
    )
    .replace(/set decimal to "(.)"/g, "add --decimal '$1'")
    .replace('set header to false', 'add --no-header')
    .replace('set overwrite', 'add --overwrite')
    .replace(/To read it, ask for "(\w+)"/, 'To carry it along, add --keep $1')
    .replace(/\b(stepSize|numFeatures|regParam|initStd)\b/g, (name) => `--${kebabCase(name)}`)
    .replace(PLAIN_OPTIONS, (_, verb, name) => `${verb} --${kebabCase(name)}`);
}

/** Quotes one item of a flag's comma-separated list, first for the list and then for the shell. */
function listItem(text: string): string {
  const item = /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  return /^[\w=./-]+$/.test(item) ? item : `'${item.replaceAll("'", "'\\''")}'`;
}
