// Finds and runs the Python that some tests need. A test is skipped if its packages or Java are missing.
import { spawnSync } from 'node:child_process';
import { homedir } from 'node:os';
import { join } from 'node:path';

const venv = process.env.RFORMULA_VENV ?? join(homedir(), '.cache', 'rformula', 'venv');
const HAS_MODULES_SCRIPT = 'import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))';

/** Skips the test and says how to enable it, or fails it if `RFORMULA_REQUIRE_ALL` is set. */
export function skipOrFail(context, advice) {
  if (process.env.RFORMULA_REQUIRE_ALL) throw new Error(advice);
  console.warn(advice);
  return context.skip(advice);
}

/** The path of a Python that has these modules. If there is none, the test is skipped. */
export function pythonWith(context, ...modules) {
  const found = [join(venv, 'bin', 'python'), 'python3'].find(
    (python) => spawnSync(python, ['-c', HAS_MODULES_SCRIPT, ...modules]).status === 0,
  );
  const install = `python3 -m venv ${venv} && ${venv}/bin/pip install -r test/requirements.txt`;
  return found ?? skipOrFail(context, `This test needs ${modules.join(', ')}: ${install}`);
}

/** Runs Python and returns what it prints. Throws if it fails. */
export function runPython(python, args, options = {}) {
  const { status, stdout, stderr } = spawnSync(python, args, { encoding: 'utf8', maxBuffer: 2 ** 28, ...options });
  if (status !== 0) throw new Error(`Python ended with ${status}:\n${stderr.slice(-4000)}`);
  return stdout.trim();
}

/** The folder of the installed pyspark package, which holds Spark's sample data. */
export function pysparkFolder(context) {
  const locate = 'import importlib.util; print(importlib.util.find_spec("pyspark").submodule_search_locations[0])';
  return runPython(pythonWith(context, 'pyspark'), ['-c', locate]);
}

/** A Python that can start Spark. */
export function sparkPython(context) {
  if (spawnSync('java', ['-version']).status !== 0)
    skipOrFail(context, 'This test needs Java 17 or later on the PATH.');
  return pythonWith(context, 'pyspark', 'pyarrow', 'pandas');
}
