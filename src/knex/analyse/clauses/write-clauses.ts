import { TemplateError } from '../../../errors.js';
import type { Builder, Client, Grouping } from '../../internals/builder.js';
import { compileWith, deriveClient } from '../../internals/client.js';
import type { QuerySnapshot } from '../../snapshot/snapshot.js';
import { statementsIn } from '../../snapshot/walk.js';

// Knex leaves some clauses out of an UPDATE or a DELETE, and which ones depends on the database and its own version.

const CLAUSES = {
  limit: (query: Builder, n: number) => query.limit(n),
  offset: (query: Builder, n: number) => query.offset(n),
  order: (query: Builder, n: number) => query.orderBy(`c${n}`),
  join: (query: Builder, n: number) => query.join('u', `c${n}`, 'a'),
  group: (query: Builder, n: number) => query.groupBy(`c${n}`),
  having: (query: Builder, n: number) => query.having('a', '>', n),
};
type Clause = keyof typeof CLAUSES;

/** A clause is printed if its argument changes the SQL. */
function isPrinted(clause: Clause, method: string, client: Client): boolean {
  const plain = deriveClient(client, { wrapIdentifier: (name: string) => name });
  const compile = (n: number) => {
    const query = CLAUSES[clause](client.queryBuilder().from('t'), n);
    const { sql, bindings } = compileWith(plain, method === 'del' ? query.del() : query.update({ a: 1 }));
    return `${sql} ${bindings.join()}`;
  };
  try {
    return compile(2) !== compile(3);
  } catch {
    return false;
  }
}

/** Throws if the write would change more rows than its clauses say. */
export function checkWriteClauses({ state: { method, client }, single, statements }: QuerySnapshot): void {
  if (method !== 'update' && method !== 'del') return;
  const has = (clause: Clause) =>
    (single.props[clause] ?? statementsIn(statements, clause as Grouping)[0]) !== undefined;
  // Without a LIMIT, the order does not change which rows are written.
  const used = (Object.keys(CLAUSES) as Clause[]).filter(
    (clause) => has(clause) && (clause !== 'order' || has('limit')),
  );
  const lost = used.find((clause) => !isPrinted(clause, method, client));
  if (lost)
    throw new TemplateError(
      `Knex leaves the ${lost} clause out of ${method === 'del' ? 'a DELETE' : 'an UPDATE'} on this database. Select the rows in a subquery instead: .whereIn('id', subquery)`,
    );
}
