// The sizes of a regression's tile, which assembly/regression-tile.ts describes. Both languages compile this file.

/** The most rows in a tile. */
export const TILE_ROWS = 256;
/** How many rows apart neighbouring columns of a tile start. The extra rows keep them out of one cache set. */
export const TILE_STRIDE = 264;
/** Dense columns are multiplied in groups of this many. Columns of zeros fill up the last group. */
export const GROUP_COLUMNS = 4;
/** How many right-hand sides assembly/triangle.ts solves for at once. */
export const SOLVED_SIDES = 12;
