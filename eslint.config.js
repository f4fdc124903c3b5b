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
  'knex',
  'reports',
  'targets',
  'clients',
];
const LAYERS = {
  ...Object.fromEntries(ORDER.map((layer, i) => [layer, ORDER.slice(i + 1)])),
  sql: ORDER.slice(1),
  targets: ['sql', 'knex', 'reports', 'clients'],
  clients: ['sql', 'describe', 'knex', 'reports', 'targets'],
};
const MAY_NAME_KNEX_TYPES = ['placeholders', 'knex', 'reports'];

const layerRules = Object.entries(LAYERS).map(([layer, forbidden]) => ({
  files: [`src/${layer}/**`],
  rules: {
    '@typescript-eslint/no-restricted-imports': [
      'error',
      {
        paths: [{ name: 'knex', allowTypeImports: MAY_NAME_KNEX_TYPES.includes(layer) }],
        patterns: [
          {
            regex: `^(\\.\\./)+(${forbidden.join('|')})/`,
            message: 'This import runs against the flow of data.',
          },
        ],
      },
    ],
  },
}));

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
    ignores: ['src/knex/internals/**'],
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
    rules: { 'local/no-import-cycles': 'error', 'no-nested-ternary': 'error' },
  },
  layerRules,
);
