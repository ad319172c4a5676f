/** The Arrow types that a reader has chosen for the numbers of a text file, which declares none. They go by identity. */
export const INFERRED_TYPES = new WeakSet<object>();
