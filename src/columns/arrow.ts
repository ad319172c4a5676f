// Re-exports only Arrow's data structures, to keep bundles small. Arrow's main entry also sets up its readers, writers
// and builders, which a bundler then cannot leave out.
export * from 'apache-arrow/data';
export * from 'apache-arrow/enum';
export * from 'apache-arrow/recordbatch';
export * from 'apache-arrow/schema';
export * from 'apache-arrow/table';
export * from 'apache-arrow/type';
export { uint16ToFloat64 } from 'apache-arrow/util/math';
export * from 'apache-arrow/vector';
