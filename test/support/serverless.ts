import { offline } from './databases.js';

/** A Knex with no server, which answers each query with `answer(sql)` and notes it in `sent`. */
export function answering(name, answer) {
  const db = offline(name);
  const sent = [];
  Object.assign(db.client, {
    acquireConnection: async () => ({}),
    releaseConnection: async () => {},
    processResponse: ({ rows }) => rows,
    async _query(_connection, query) {
      sent.push({ sql: query.sql, bindings: query.bindings });
      const { rows, fields = Object.keys(rows[0] ?? {}).map((column) => ({ name: column })) } = answer(
        query.sql,
      );
      return Object.assign(query, { rows, response: name === 'mysql2' ? [rows, fields] : { fields } });
    },
  });
  return { db, sent };
}

/** Three rows, with the columns that the library has asked for beside `own`. */
export const someRows =
  (own, cell = (id) => id) =>
  (sql) => {
    const added = [...sql.matchAll(/(grinder_\d\w*|total|value|count)["`\]]/g)].map(([, name]) => name);
    return {
      rows: [1, 2, 3].map((id) =>
        Object.fromEntries([...own.map((name) => [name, id]), ...added.map((name) => [name, cell(id)])]),
      ),
    };
  };
