// The numbers that assembly/calendar.ts and the date functions share. Both languages compile this file.

/** The seconds in a day. As in R and Arrow, there are no leap seconds. */
export const DAY_SECONDS = 86400;
/** How far from 1970 a date may be. It is the range of JavaScript's `Date`. */
export const MAX_DATE_SECONDS = 8.64e12;

// The parts of a date that the kernel computes, each named after its function in formulas.
export const DATE_PART_YEAR = 0;
export const DATE_PART_MONTH = 1;
export const DATE_PART_DAY = 2;
export const DATE_PART_WDAY = 3;
export const DATE_PART_YDAY = 4;
export const DATE_PART_ISOWEEK = 5;
export const DATE_PART_HOUR = 6;
export const DATE_PART_MINUTE = 7;
export const DATE_PART_SECOND = 8;
