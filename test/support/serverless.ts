import { offline } from './databases.js';

/** A Knex with no server, which answers each query with `answer(sql)` and notes it in `sent`. */
export function answering(name, answer) {
  const db = offline(name);
  const sent = [];
  Object.assign(db.client, {
    acquireConnection: async () => ({}),
    releaseConnection: async () => {},
    // A raw query on MySQL returns the driver's response. The library sends one to ask for a primary key.
    processResponse: ({ sql, rows }) => (sql.startsWith('show keys') ? [[]] : rows),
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
    // A page's total is a subquery, whose own `total` is not a result column.
    const outer = sql.includes('grinder_total') ? sql.replace(/["`[]total["`\]]/, '') : sql;
    const added = [...outer.matchAll(/(grinder_\d\w*|grinder_total|total|value|count)["`\]]/g)].map(
      ([, name]) => name,
    );
    return {
      rows: [1, 2, 3].map((id) =>
        Object.fromEntries([...own.map((name) => [name, id]), ...added.map((name) => [name, cell(id)])]),
      ),
    };
  };
