// Makes seeded random dates, asks live R with lubridate what the date functions give for them, and prints the cases.
//
//     node test/recorders/r-dates.mjs > test/cases/r-dates.jsonl
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';

let draws = 0;
const random = () => createHash('sha256').update(`dates ${draws++}`).digest().readUIntBE(0, 6) / 2 ** 48;
const between = (low, high) => low + Math.floor(random() * (high - low));
const pick = (items) => items[between(0, items.length)];
const many = (length, make) => Array.from({ length }, make);
const startOf = (year) => Date.UTC(year, 0, 1) / 1000;

const DAY = 86400;
const TICKS = { s: 1n, ms: 10n ** 3n, us: 10n ** 6n, ns: 10n ** 9n };
const PARTS = ['year', 'quarter', 'month', 'day', 'wday', 'yday', 'isoweek', 'hour', 'minute', 'second'];
// Among them are changes by half an hour, at midnight, for Ramadan and across the date line.
const ZONES = [
  ...['America/New_York', 'Europe/London', 'Europe/Dublin', 'Australia/Lord_Howe', 'America/Sao_Paulo', 'Pacific/Apia'],
  ...['Asia/Kathmandu', 'Africa/Casablanca', 'America/St_Johns', 'Africa/Monrovia', 'Pacific/Chatham', 'Asia/Tehran'],
];

/** Lists the seconds at which a zone's clocks changed from 1900 to 2022. They only choose what R is asked. */
function changesOf(timeZone) {
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  const offset = (second) => format.format(second * 1000).split(' ')[1];
  const changes = [];
  for (let from = startOf(1900); from < startOf(2022); from += 10 * DAY) {
    let [low, high] = [from, from + 10 * DAY];
    if (offset(low) === offset(high)) continue;
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (offset(middle) === offset(low)) low = middle;
      else high = middle;
    }
    changes.push(high);
  }
  return changes;
}

function timestamps(name, unit, zone, seconds) {
  const ticks = (second) => BigInt(second) * TICKS[unit] + BigInt(between(0, 0.999 * Number(TICKS[unit])));
  return { name, type: unit, zone, values: [...seconds.map((second) => String(ticks(second))), null] };
}

const days = (name, type, values) => ({ name, type, values: [...values, null] });
const texts = (values) => ({ name: 's', type: 'string', values: [...values, null] });
const partsOf = (x) => PARTS.map((part) => `${part}(${x})`);
const nearNewYear = () => startOf(between(1890, 2036)) + between(-4 * DAY, 4 * DAY);
const recent = (length) => many(length, () => between(startOf(1950), startOf(2022)));

const instantCases = [undefined, 'UTC', ...ZONES].map((zone, at) => {
  const changes = ZONES.includes(zone) ? changesOf(zone) : [0];
  const seconds = [
    ...many(16, () => between(startOf(1850), startOf(2022))),
    ...many(8, nearNewYear).filter((second) => second < startOf(2022)),
    ...[changes[0], ...many(7, () => pick(changes))].flatMap((change) => [change - 1, change]),
  ];
  const other = `with_tz(d, "${pick(ZONES)}")`;
  return {
    columns: [timestamps('d', Object.keys(TICKS)[at % 4], zone, seconds)],
    calls: [
      ...partsOf('d'),
      'd',
      `hour(${other})`,
      `minute(${other})`,
      `yday(${other})`,
      `as.Date(d, tz = "${zone ?? 'UTC'}")`,
    ],
  };
});

const dayCases = ['date32', 'date64'].map((type) => ({
  columns: [
    days('d', type, [
      ...many(30, () => between(-700_000, 2_900_000)),
      ...many(30, () => Math.floor(nearNewYear() / DAY)),
      ...[1600, 1900, 2000, 2024, 2100].flatMap((year) => [58, 59, 60].map((day) => startOf(year) / DAY + day)),
    ]),
  ],
  calls: [...partsOf('d'), 'd', 'wday(d, week_start = 1)', 'wday(d, week_start = 3)', 'month(d + 30)', 'is.na(d)'],
}));

const FORMATS = [
  ...['%d/%m/%Y', '%m/%d/%y', '%Y%m%d', '%e %B %Y', '%b %d, %Y', '%A %d %b %Y', '%Y-%j', '%F %T', '%y/%m/%d %R'],
  ...['%d.%m.%Y %H:%M', '%m/%d/%Y %I:%M:%S %p', '%Y-%m-%dT%H:%M:%S%z', '%Y%m%d%H%M%S', '%d%%%m (%Y)'],
];
const formatCases = FORMATS.map((format) => {
  const zone = pick(['America/New_York', 'Europe/London', 'Asia/Kathmandu']);
  return {
    // R prints these instants in the format, and the texts take their place in the case.
    printed: { seconds: many(12, () => between(startOf(1987), startOf(2022))), format, zone },
    columns: [texts(['', 'soon', '31/02/2021', '2021'])],
    calls: [
      ...(format.includes('%z') ? [] : [`as.Date(s, "${format}")`]),
      `as.POSIXct(s, format = "${format}", tz = "${zone}")`,
      `hour(as.POSIXct(s, "${zone}", format = "${format}"))`,
    ],
  };
});

const otherCases = [
  {
    columns: [
      texts(['1/2/2024', ' 1/ 2/2024', '29/02/2023', '29/02/2024', '00/01/2024', '1/13/2024', '1/2/2024 and more']),
    ],
    calls: ['as.Date(s, "%d/%m/%Y")', 'month(as.Date(s, format = "%m/%d/%Y"))'],
  },
  {
    columns: [texts(['2024-03-10 1:2:3.25', '2024-03-10 24:00:00', '2016-12-31 23:59:60', '2024-03-10 12:60:00'])],
    calls: ['as.POSIXct(s, format = "%Y-%m-%d %H:%M:%OS", tz = "UTC")'],
  },
  { columns: [texts(['2024/3/1', '1969/12/31', '2024/02/30', '2024/12/31 23:59'])], calls: ['as.Date(s)'] },
  {
    columns: [texts(['2024-07-01 12:00:00', '1969-12-31 23:59:59', '1883-11-18 00:00:00', '2024-03-10 03:00:00'])],
    calls: ['as.Date(s)', 'as.POSIXct(s, tz = "America/New_York")', 'as.POSIXct(s, "Asia/Kathmandu")', ...partsOf('s')],
  },
  {
    columns: [{ name: 'n', type: 'double', values: [0, -1, 19792, 45361, null] }],
    calls: ['as.Date(n, origin = "1899-12-30")', 'hour(as.POSIXct(n, origin = "1970-01-01", tz = "Asia/Tehran"))'],
  },
  {
    columns: [
      days('d', 'date32', [...recent(12).map((second) => Math.floor(second / DAY)), 10957]),
      days('e', 'date32', [...recent(12).map((second) => Math.floor(second / DAY)), 10957]),
      timestamps('t', 's', 'America/New_York', [...recent(12), startOf(2000) + 3600]),
    ],
    calls: [
      ...['as.numeric(d - e)', 'I(d > e)', 'I(d == "2000-01-01")', 'I(d >= as.Date("1990-06-01"))', 'year(d - 365)'],
      ...[
        'I(t >= as.POSIXct("2000-01-01", tz = "America/New_York"))',
        'hour(t + 3600)',
        'as.numeric(t)',
        'unclass(d)',
        'as.integer(d)',
        'pmax(d, e)',
      ],
      ...['ifelse(is.na(d), 0, d)', 'ifelse(is.na(t), 12, hour(t))', 'as.numeric(factor(d))', 'scale(d)'],
      'I(as.character(d) %in% "2000-01-01")',
    ],
  },
];

const list = (values) => `c(${values.map((value) => (value === null ? 'NA' : JSON.stringify(value)))})`;

function columnText({ type, zone = 'UTC', values }) {
  if (type.startsWith('date')) return `.Date(${list(values)})`;
  if (!(type in TICKS)) return list(values);
  const seconds = (ticks) =>
    Number(BigInt(ticks) / TICKS[type]) + Number(BigInt(ticks) % TICKS[type]) / Number(TICKS[type]);
  return `.POSIXct(${list(values.map((ticks) => ticks && seconds(ticks)))}, "${zone}")`;
}

function askR(lines) {
  const input = [
    'suppressMessages(library(lubridate))',
    'item <- function(x) if (is.character(x)) shQuote(x, "cmd") else ifelse(is.na(x), "null", sprintf("%.17g", x))',
    'say <- function(x) cat("[", paste(item(x), collapse = ","), "]\\n")',
    ...lines,
    '',
  ].join('\n');
  const env = { ...process.env, LC_ALL: 'C.UTF-8', TZ: 'UTC' };
  const output = execFileSync('R', ['--no-echo', '--no-save'], { input, encoding: 'utf8', env });
  return output
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

const printed = askR(
  formatCases.map(
    ({ printed: { seconds, format, zone } }) => `say(format(.POSIXct(${list(seconds)}, "${zone}"), "${format}"))`,
  ),
);
for (const [at, { columns }] of formatCases.entries()) columns[0].values.unshift(...printed[at]);

const cases = [...instantCases, ...dayCases, ...formatCases, ...otherCases];
const answers = askR(
  cases.flatMap(({ columns, calls }) => [
    ...columns.map((column) => `invisible(${column.name} <- ${columnText(column)})`),
    ...calls.map((call) => `say(as.numeric(${call}))`),
  ]),
);
for (const { columns, calls } of cases)
  console.log(JSON.stringify({ columns, expect: Object.fromEntries(calls.map((call) => [call, answers.shift()])) }));
