import { spawnSync } from 'node:child_process';
import { homedir } from 'node:os';
import { join } from 'node:path';

const venv = process.env.RFORMULA_VENV ?? join(homedir(), '.cache', 'rformula', 'venv');
const FIND = 'import importlib.util; print(importlib.util.find_spec("pyspark").submodule_search_locations[0])';

/** The folder of the pyspark package. Without it the test is skipped, unless `RFORMULA_REQUIRE_PYSPARK` is set. */
export function pysparkFolder(context) {
  for (const python of [join(venv, 'bin', 'python'), 'python3']) {
    const { status, stdout } = spawnSync(python, ['-c', FIND], { encoding: 'utf8' });
    if (status === 0) return stdout.trim();
  }
  const advice = `This test needs pyspark: python3 -m venv ${venv} && ${venv}/bin/pip install pyspark==4.3.0`;
  if (process.env.RFORMULA_REQUIRE_PYSPARK) throw new Error(advice);
  console.warn(advice);
  return context.skip(advice);
}
