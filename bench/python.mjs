// Sets up and runs the Python environment of the peers.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CACHE } from './workloads.mjs';

/** The absolute path of a file in bench/peers/. */
export const inPeers = (name) => fileURLToPath(new URL(`peers/${name}`, import.meta.url));
const VENV = process.env.RFORMULA_VENV ?? join(CACHE, 'venv');
export const PYTHON = join(VENV, 'bin', 'python');

// These two are set on some machines to work round old OpenBLAS builds, and slow a current NumPy.
const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...env } = process.env;
export const PEER_ENV = { ...env, PYSPARK_PYTHON: PYTHON, LC_COLLATE: 'C' };

/** Creates the virtual environment if it is missing, and installs the peers' packages into it. */
export function installPython() {
  const stdio = ['ignore', 2, 2];
  if (!existsSync(PYTHON)) execFileSync('python3', ['-m', 'venv', VENV], { stdio });
  const flags = ['--quiet', '--disable-pip-version-check'];
  execFileSync(PYTHON, ['-m', 'pip', 'install', ...flags, '-r', inPeers('requirements.txt')], { stdio });
}

/** Runs a script of peers/, and returns what it prints. */
export function runPython(script, ...args) {
  const options = { env: PEER_ENV, encoding: 'utf8', stdio: ['ignore', 'pipe', 2] };
  return execFileSync(PYTHON, [inPeers(script), ...args], options);
}
