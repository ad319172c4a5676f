// Renders the README and docs/ as HTML beside the playground, so that its links need no other host.
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, posix } from 'node:path';
import { Marked } from 'marked';
import { gfmHeadingId } from 'marked-gfm-heading-id';
import { inRoot } from './run.mjs';

const STYLE_FILES = ['theme.css', 'docs.css'];
const ICON = 'icon.svg';

/** Where a file of the repository goes, from the page's folder. */
const outputOf = (source) => (source === 'README.md' ? 'docs/index.html' : source.replace(/\.md$/, '.html'));
/** The relative URL from the rendered `source` to a path in the page's folder. */
const urlFrom = (source, path) => posix.relative(posix.dirname(outputOf(source)), path);

/** Writes the pages, with their pictures and styles, into `folder`/docs. */
export function renderDocs(folder) {
  const inDocs = readdirSync(inRoot('docs'), { recursive: true }).map((name) => `docs/${name.replaceAll('\\', '/')}`);
  const sources = ['README.md', ...inDocs.filter((name) => name.endsWith('.md')).sort()];
  const pictures = inDocs.filter((name) => /\.(png|svg)$/.test(name));
  const pages = sources.map((source) => ({ source, ...render(source, new Set([...sources, ...pictures])) }));
  for (const page of pages) {
    const path = `${folder}/${outputOf(page.source)}`;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, documentOf(page, pages));
  }
  for (const name of pictures) cpSync(inRoot(name), `${folder}/${name}`);
  for (const name of [...STYLE_FILES, ICON]) cpSync(inRoot(`src/playground/${name}`), `${folder}/docs/${name}`);
}

/** Renders one file. A link to a file that is not among the `published` ones becomes plain text. */
function render(source, published) {
  const walkTokens = (token) => {
    if (!['link', 'image'].includes(token.type) || /^(#|\w+:)/.test(token.href)) return;
    const [path, fragment] = token.href.split(/(?=#)/);
    const target = posix.join(posix.dirname(source), path);
    if (published.has(target)) token.href = urlFrom(source, outputOf(target)) + (fragment ?? '');
    else token.type = 'text';
  };
  const body = new Marked(gfmHeadingId(), { walkTokens }).parse(readFileSync(inRoot(source), 'utf8'));
  return { body, title: /<h1.*?>(.*?)<\/h1>/.exec(body)?.[1].replace(/<.*?>/g, '') ?? source };
}

function documentOf({ source, title, body }, pages) {
  const links = pages
    .filter((page) => posix.dirname(outputOf(page.source)) === 'docs')
    .map((page) => {
      const current = page.source === source ? ' aria-current="page"' : '';
      return `<a href="${urlFrom(source, outputOf(page.source))}"${current}>${page.title}</a>`;
    });
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'self'">
<title>${title}</title>
<link rel="icon" href="${urlFrom(source, `docs/${ICON}`)}">
${STYLE_FILES.map((name) => `<link rel="stylesheet" href="${urlFrom(source, `docs/${name}`)}">`).join('\n')}
<nav><a href="${urlFrom(source, 'index.html')}">Playground</a> ${links.join(' ')}</nav>
<main>${body}</main>
</html>
`;
}
