export { fetchHandler } from './fetch-handler.js';
export { nodeHandler } from './node-handler.js';

export type { HandlerOptions, Reports, ServedReport } from './options.js';
