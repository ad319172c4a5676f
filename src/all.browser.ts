// Everything that the library exports in a browser, as one module.
export * from './index.js';
export * from './io.browser.js';
export * from './parallel.browser.js';
