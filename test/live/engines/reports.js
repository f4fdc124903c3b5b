// The module that the tests give to the command.
/* global fetch */
import { fields, template } from 'knex-grinder/elasticsearch';

const url = process.env.INDEX_URL;
const headers = { 'content-type': 'application/json' };
const send = (body) => fetch(`${url}/_search`, { method: 'POST', headers, body: JSON.stringify(body) });
const mapping = await (await fetch(`${url}/_mapping`)).json();
const filters = fields({ city: {} });

export default {
  shops: template({ query: filters, sort: [filters], _source: ['id', 'city'] }, { mapping, send, key: 'id' }),
};
