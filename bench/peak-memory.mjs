// Measures the peak resident memory of a process.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const STATUS = '/proc/self/status';

/** This process's peak. On Linux it reads `VmHWM`, because `maxRSS` starts at the size of the parent process. */
export function peakBytes() {
  const kilobytes = existsSync(STATUS)
    ? Number(/VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))[1])
    : process.resourceUsage().maxRSS;
  return kilobytes * 1024;
}

const PRINT_PEAK_ON_EXIT = `import { peakBytes } from ${JSON.stringify(import.meta.url)};
  process.on('exit', () => console.log(peakBytes()));`;

/** Runs Node with these arguments to its end, and returns that process's peak. */
export function peakBytesOfNode(args) {
  const preload = `data:text/javascript,${encodeURIComponent(PRINT_PEAK_ON_EXIT)}`;
  const printed = execFileSync(process.execPath, ['--import', preload, ...args], { encoding: 'utf8', stdio: 'pipe' });
  return Number(printed.trim().split('\n').at(-1));
}
