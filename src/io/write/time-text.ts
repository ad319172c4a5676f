// Writes times of day, durations and intervals as ISO 8601 has them.

/** Splits a count of ticks, which must not be negative, into whole seconds and a fraction such as ".5". */
function split(ticks: bigint, digits: number): [seconds: bigint, fraction: string] {
  const perSecond = 10n ** BigInt(digits);
  const fraction = ticks % perSecond;
  return [ticks / perSecond, fraction === 0n ? '' : `.${String(fraction).padStart(digits, '0')}`];
}

/** A time of day, such as `13:05:00.250`. A tick is a second with `digits` decimal places. */
export function timeText(ticks: bigint, digits: number): string {
  const [seconds, fraction] = split(ticks, digits);
  const parts = [seconds / 3600n, (seconds / 60n) % 60n, seconds % 60n];
  return `${parts.map((part) => String(part).padStart(2, '0')).join(':')}${fraction}`;
}

/** A span of time, such as `P14M3DT1.500S`. Each part has its own sign, since they need not agree. */
export function intervalText(months: number, days: number, ticks: bigint, digits: number): string {
  const [seconds, fraction] = split(ticks < 0 ? -ticks : ticks, digits);
  return `P${months ? `${months}M` : ''}${days ? `${days}D` : ''}T${ticks < 0 ? '-' : ''}${seconds}${fraction}S`;
}
