// The records that the kernel's tree code shares with TypeScript. Both languages compile this file, so it holds only
// integer constants. Fields are indices of 32-bit words. assembly/trees.ts explains how they are used.

// A node of a tree.
/** The byte offset, within a row of codes, of the code that the node tests. */
export const NODE_CODE = 0;
/** The address of a byte for each code: 0 to go left, or `NODE_BYTES` to go right. */
export const NODE_TURNS = 1;
/** The address of the left child, which the right one follows. A leaf has its own address. */
export const NODE_LEFT = 2;
/** The address of a leaf's values. It is 0 in any other node. */
export const NODE_VALUES = 3;
export const NODE_WORDS = 4;
export const NODE_BYTES = 16;

// A feature that some node tests.
/** The address of its cuts: the thresholds or the categories that nodes name, as ascending doubles. */
export const FEATURE_CUTS = 0;
export const FEATURE_CUT_COUNT = 1;
/** 1 if the cuts are categories, and 0 if they are thresholds. */
export const FEATURE_IS_CATEGORICAL = 2;
/** The code of the value 0, which a sparse row leaves out. */
export const FEATURE_ZERO_CODE = 3;
export const FEATURE_WORDS = 4;

// Trees that are walked together. The record starts with the address of each root.
export const GROUP_TREES = 8;
/** The most steps from any of the roots to a leaf. */
export const GROUP_DEPTH = 8;
export const GROUP_WORDS = 9;

// The whole model.
/** The address of a word for each feature up to the last that is tested: its place among the tested ones, or -1. */
export const TREES_PLACES = 0;
export const TREES_PLACE_COUNT = 1;
export const TREES_FEATURES = 2;
export const TREES_FEATURE_COUNT = 3;
export const TREES_GROUPS = 4;
export const TREES_GROUP_COUNT = 5;
/** The count of trees, without those that fill up the last group. */
export const TREES_COUNT = 6;
/** The count of values in a leaf. */
export const TREES_WIDTH = 7;
export const TREES_WORDS = 8;
