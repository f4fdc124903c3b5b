// Each function turns one client's own request into plain parameters. The template still decides what is allowed.
export { fromAgGrid } from './ag-grid.js';
export { fromDataTables } from './datatables.js';
export { fromJsonApi } from './json-api.js';
export { fromJsonServer } from './json-server.js';
export { fromMuiGrid } from './mui-grid.js';
export { fromQueryBuilder } from './query-builder.js';
export { fromReactAdmin } from './react-admin.js';
export { fromTanStack } from './tanstack.js';

// For a browser, which need not bundle the rest.
export { ParamError } from '../errors.js';
export { filterFor } from '../placeholders/filter.js';

export type { ClientParams } from './params.js';
