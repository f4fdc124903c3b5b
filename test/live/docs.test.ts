import { LIVE_PAGES, testExamples } from '../support/examples.js';

// An application has one Knex and one Ajv. Here the live tests' packages bring others.
const paths = {
  knex: ['../../../node_modules/knex/types/index.d.ts'],
  'ajv/*': ['../../../node_modules/ajv/*'],
};

testExamples(LIVE_PAGES, 'test/live/generated', { paths });
