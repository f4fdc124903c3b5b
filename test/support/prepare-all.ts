// With GRINDER_PREPARE set, this is loaded before each test file, and turns the option on for every template.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const grinder = require('knex-grinder');

require.cache[require.resolve('knex-grinder')].exports = {
  ...grinder,
  template: (query, options) => grinder.template(query, { prepare: true, ...options }),
};
