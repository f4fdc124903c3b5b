import * as grinder from 'knex-grinder';

export * from 'knex-grinder';
export const template = (query, options) => grinder.template(query, { prepare: true, ...options });
