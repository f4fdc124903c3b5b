import { Refusal } from '../../checks/refusal.js';
import { scan } from '../../sql/scanner.js';
import { wordsOf } from '../../sql/tokens.js';
import type { Dialect } from '../dialects/dialect.js';
import type { DatabaseError, SchemaAccess, SqlWithBindings } from '../dialects/parts/schema.js';
import type { BuilderState, Client } from '../internals/builder.js';
import {
  deriveClient,
  isOnOneConnection,
  isTransacting,
  ownConnectionOf,
  sendOn,
} from '../internals/client.js';
import { ORDINARY_ROWS } from '../run/executor.js';
import { withFallbackSql } from '../run/fallback-sql.js';

/** Returns the `Refusal` that some work ends in. Any other error stays an error. */
export async function refusalOf(work: Promise<unknown>): Promise<Refusal | undefined> {
  try {
    await work;
    return undefined;
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

/** Knex puts the SQL before the database's message. This ends the SQL, and so shows where the message starts. */
const END_OF_SQL = '\n/* check */';

/** Every database can check these without running them. */
const CHECKABLE = wordsOf('( select with values table insert replace update delete merge');

/** The one statement in some SQL, if it can be checked. A second statement would be run. */
function soleStatementIn(sql: string, { grammar: { lexicon } }: Dialect): string | undefined {
  const words: { text: string; end: number }[] = [];
  for (let at = 0; at < sql.length;) {
    const [kind, end] = scan(sql, at, lexicon);
    if (kind !== 'space' && kind !== 'comment') words.push({ text: sql.slice(at, end).toLowerCase(), end });
    at = end;
  }
  const own = words.slice(0, words.findLastIndex(({ text }) => text !== ';') + 1);
  if (!CHECKABLE.has(own[0]?.text ?? '') || own.some(({ text }) => text === ';')) return undefined;
  return own.length === words.length ? sql : sql.slice(0, own.at(-1)?.end);
}

/** The last session on each connection. Two checks in one transaction must not mix their savepoints. */
const lastSessions = new WeakMap<object, Promise<unknown>>();

/** One connection on which statements are checked, and never run. An error leaves its transaction as it was. */
export class Session {
  /** Calls `use` with a session, and then frees the connection. */
  static async open<Result>(
    client: Client,
    { dialect, state }: { readonly dialect: Dialect; readonly state: BuilderState },
    access: SchemaAccess,
    use: (session: Session) => Promise<Result>,
  ): Promise<Result> {
    const own = isTransacting(client) ? undefined : ownConnectionOf(state);
    const connection = own ?? ((await client.acquireConnection()) as object);
    const start = async () => {
      const session = new Session(client, connection, dialect, access);
      if (access.errorAbortsTransaction && (isTransacting(client) || isOnOneConnection(client, state)))
        await session.setSavepoint();
      return use(session).finally(() => session.releaseSavepoint());
    };
    const result = (lastSessions.get(connection) ?? Promise.resolve()).then(start, start);
    lastSessions.set(connection, result);
    return result.finally(() => (own ? undefined : client.releaseConnection(connection)));
  }

  /** Sends real queries, for the schema's own tables. */
  readonly client: Client;
  private hasSavepoint = false;

  private constructor(
    private readonly realClient: Client,
    private readonly connection: object,
    private readonly dialect: Dialect,
    readonly access: SchemaAccess,
  ) {
    this.client = deriveClient(realClient, {
      acquireConnection: async () => connection,
      releaseConnection: async () => undefined,
      postProcessResponse: (response: unknown) => response,
      query: (_connection: object, query: SqlWithBindings) => this.send(query),
    });
  }

  /** Throws a `Refusal` if the database does not take the query. */
  async dryRun({ sql, bindings }: SqlWithBindings): Promise<void> {
    const statement = soleStatementIn(sql, this.dialect);
    if (statement === undefined) return;
    const checking = deriveClient(this.realClient, {
      query: async (_connection: object, query: SqlWithBindings) => {
        for (const step of this.access.dryRun(query, this.realClient)) await this.send(step);
      },
    });
    await withFallbackSql(checking, this.dialect).query(this.connection, { sql: statement, bindings });
  }

  private async send({ sql, bindings }: SqlWithBindings): Promise<unknown> {
    // A `typeCast` of the application's could change the names in the catalog.
    const options = { ...ORDINARY_ROWS, typeCast: (_field: unknown, next: () => unknown) => next() };
    try {
      const query = { sql: sql + END_OF_SQL, bindings: [...bindings], method: 'raw', options };
      return await this.realClient.query(this.connection, query);
    } catch (error) {
      if (this.hasSavepoint) await this.sendAsIs('rollback to savepoint grinder_check');
      throw this.asRefusal(error as DatabaseError) ?? error;
    }
  }

  private asRefusal(error: DatabaseError): Refusal | undefined {
    const { message: whole = '', code, errno } = error;
    const start = whole.indexOf(`${END_OF_SQL} - `);
    const message = (start === -1 ? whole : whole.slice(start + END_OF_SQL.length + 3))
      // The drivers add the error's code before it, and `mariadb` the SQL after it.
      .replace(/^(?:(?:SQLITE|ER)_\w+: |\(conn[:=].*?\) )+|\nsql: .*/gs, '');
    const reason = this.access.reasonOf({ message: whole.slice(Math.max(0, start)), code, errno });
    const namesColumn = reason === 'missingColumn' || reason === 'ambiguousColumn';
    const column = namesColumn
      ? this.access.columnInMessage.exec(message)?.[1]?.replaceAll('"', '')
      : undefined;
    // The dialect's `fallbackSql` reads `errno`.
    return reason && Object.assign(new Refusal(message, reason, column), { errno });
  }

  /** A connection that the application manages itself may be in no transaction. It then needs no savepoint, and takes none. */
  private async setSavepoint(): Promise<void> {
    try {
      await this.sendAsIs('savepoint grinder_check');
      // A client may wrap each query in a transaction of its own, with which the savepoint has ended.
      await this.sendAsIs('rollback to savepoint grinder_check');
      this.hasSavepoint = true;
    } catch (error) {
      if (isTransacting(this.realClient)) throw error;
    }
  }

  /** The rollback frees the locks that the checks have taken. */
  private async releaseSavepoint(): Promise<void> {
    if (!this.hasSavepoint) return;
    await this.sendAsIs('rollback to savepoint grinder_check');
    await this.sendAsIs('release savepoint grinder_check');
  }

  private sendAsIs(sql: string): Promise<unknown> {
    return sendOn(this.realClient, this.connection, sql);
  }
}
