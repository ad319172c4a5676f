// What messages say about dates.

/** Names the functions that make features of dates. `dates` is their text in a formula. */
export function dateAdvice(dates: string): string {
  return `Use a part, such as factor(wday(${dates})), year(), month() or hour(), or as.numeric(as.Date(${dates})).`;
}

/** Follows a message about a missing value, if a date function may have made it from text. */
export const DATE_TEXT_ADVICE =
  ' Dates that are not ISO 8601 need a format, as in as.Date(x, "%d/%m/%Y"), or as.POSIXct(x, "%d/%m/%Y %H:%M") to keep the time.';
