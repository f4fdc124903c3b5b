import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import { noImportCycles } from './scripts/no-import-cycles.js';

/** Data flows one way: request → conditions → a target. Each layer lists the folders that it must not import. */
const ORDER = [
  'sql',
  'conditions',
  'values',
  'placeholders',
  'contract',
  'request',
  'describe',
  'reports',
  'checks',
  'knex',
  'targets',
  'clients',
  'server',
  'cli',
];
const after = (layer) => ORDER.slice(ORDER.indexOf(layer) + 1);
const LAYERS = {
  ...Object.fromEntries(ORDER.map((layer) => [layer, after(layer)])),
  sql: ORDER.slice(1),
  reports: ['sql', ...after('reports')],
  checks: ['sql', ...after('checks')],
  targets: ['sql', 'knex', ...after('targets')],
  clients: ['sql', 'describe', 'knex', 'reports', 'checks', 'targets', ...after('clients')],
  // Nothing comes after the command, and it reaches a template only as the server does.
  cli: ['sql', 'knex', 'reports', 'checks', 'targets', 'clients'],
};
const MAY_NAME_KNEX_TYPES = ['placeholders', 'knex'];

/** The same within knex/. The analysis makes the model, and all that serves a request reads only the model. */
const KNEX_ORDER = [
  'internals',
  'building',
  'dialects',
  'drivers',
  'tree',
  'snapshot',
  'model',
  'fill',
  'cache',
  'run',
  'results',
  'schema',
  'methods',
  'problems',
];
const KNEX_LAYERS = {
  ...Object.fromEntries(KNEX_ORDER.map((layer, i) => [layer, [...KNEX_ORDER.slice(i + 1), 'analyse']])),
  analyse: KNEX_ORDER.slice(KNEX_ORDER.indexOf('fill')),
};

const forbidding = (folder, forbidden) => ({
  files: [`src/${folder}/**`],
  rules: {
    '@typescript-eslint/no-restricted-imports': [
      'error',
      {
        paths: [{ name: 'knex', allowTypeImports: MAY_NAME_KNEX_TYPES.includes(folder.split('/')[0]) }],
        patterns: [
          {
            regex: `^(\\.\\./)+(${forbidden.join('|')})/`,
            message: 'This import runs against the flow of data.',
          },
        ],
      },
    ],
  },
});

const layerRules = [
  ...Object.entries(LAYERS).map(([layer, forbidden]) => forbidding(layer, forbidden)),
  ...Object.entries(KNEX_LAYERS).map(([layer, forbidden]) =>
    forbidding(`knex/${layer}`, [...forbidden, ...LAYERS.knex]),
  ),
];

export default defineConfig(
  { ignores: ['dist', 'test/*/generated'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: { process: 'readonly' } },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['src/**'],
    // A search engine's answer has such names too.
    ignores: ['src/knex/internals/**', 'src/targets/elasticsearch/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'MemberExpression[property.name=/^_/]',
          message: "Only knex/internals touches Knex's private fields.",
        },
      ],
    },
  },
  {
    files: ['src/**'],
    plugins: { local: { rules: { 'no-import-cycles': noImportCycles } } },
    rules: {
      'local/no-import-cycles': 'error',
      'no-nested-ternary': 'error',
      'no-duplicate-imports': 'error',
    },
  },
  layerRules,
);
