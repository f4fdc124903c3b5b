import type { Dialect } from './dialect.js';
import { postgres } from './postgres.js';

export const cockroach: Dialect = { ...postgres, nullIsSmallest: true };
