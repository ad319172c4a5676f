import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { extname } from 'node:path';
import type { Command } from 'commander';
import { rule, wholeNumberFrom } from '../../encode/option-rules.js';
import { RFormulaError } from '../../errors.js';
import { packageFile } from '../../package-files.js';
import { addExamples, flagParser, toNumber } from '../flags.js';
import { print, printStatus } from '../terminal.js';

/** The page's one file outside its own folder, from dist/. It is large, so it is shared with the browser bundles. */
const PACKED_PARQUET = 'browser/assets/parquet-wasm.js';
const LOOPBACK = '127.0.0.1';
const MAX_PORT = 65535;
const MEDIA_TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.md': 'text/plain; charset=utf-8',
};

/** Adds `rformula playground`, which serves the page built from src/playground/ to this machine only. */
export function addPlayground(program: Command): void {
  const port = rule(
    `a port from 0 to ${MAX_PORT}`,
    (value) => wholeNumberFrom(0).accepts(value) && Number(value) <= MAX_PORT,
  );
  const command = program
    .command('playground')
    .description('serve a page for trying formulas on your own files, which stay in the browser')
    .option('--port <number>', 'the port on this machine (default: any free one)', flagParser(port, toNumber))
    .action(serve);
  addExamples(command, 'rformula playground', 'rformula playground --port 8080');
}

/** Reads all the page's files, keyed by URL path. Serving from this map means that no request can name another file. */
function pageFiles(): Map<string, { type: string; body: Buffer }> {
  const entry = (folder: string, name: string): [string, { type: string; body: Buffer }] => [
    `/${name.replaceAll('\\', '/')}`,
    { type: MEDIA_TYPES[extname(name)], body: readFileSync(packageFile(folder + name)) },
  ];
  const names = readdirSync(packageFile('dist/page/'), { recursive: true, encoding: 'utf8' });
  return new Map([
    ...names.filter((name) => extname(name) in MEDIA_TYPES).map((name) => entry('dist/page/', name)),
    entry('dist/', PACKED_PARQUET),
  ]);
}

async function serve({ port = 0 }: { port?: number }): Promise<void> {
  const files = pageFiles();
  // Loaded here, as it would slow the start of every other command.
  const { createServer } = await import('node:http');
  const server = createServer(({ url = '/', method }, response) => {
    const [path] = url.split('?');
    const file = files.get(path === '/' ? '/index.html' : path);
    if (method !== 'GET' && method !== 'HEAD') response.writeHead(405, { allow: 'GET, HEAD' }).end();
    else if (!file) response.writeHead(404).end('Not found');
    else response.writeHead(200, { 'content-type': file.type, 'x-content-type-options': 'nosniff' }).end(file.body);
  });
  await once(server.listen(port, LOOPBACK), 'listening').catch((cause) => {
    const reason = cause.code === 'EADDRINUSE' ? 'it is in use' : cause.message;
    throw new RFormulaError('INVALID_PARAM', `Cannot listen on port ${port}: ${reason}. Choose another --port.`, {
      cause,
    });
  });
  print(`http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`);
  printStatus('Open that address in a browser. Ctrl-C stops the server.');
}
