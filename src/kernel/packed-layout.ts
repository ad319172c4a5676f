// The running sums that the kernel keeps for each feature before a linear model is fitted. Both languages import this.

/** The record of a feature's cells that are 1, in doubles: their count and the sum of their rows' weights. */
export const UNIT_COUNT = 0;
export const UNIT_WEIGHT = 1;
export const UNIT_DOUBLES = 2;

/** The record of its other stored cells. The two last sums are of weighted distances from the first value. */
export const VALUED_COUNT = 0;
export const VALUED_WEIGHT = 1;
export const VALUED_FIRST = 2;
export const VALUED_SUM = 3;
export const VALUED_SQUARES = 4;
export const VALUED_DOUBLES = 5;
