import type { ColumnFacts, Dialect } from '../dialects/dialect.js';
import { deriveClient, stateOf } from '../internals.js';
import type { Builder } from '../internals.js';
import { copy } from '../reshape.js';

export type Row = Record<string, unknown>;

export interface Response {
  readonly rows: Row[];
  readonly facts: readonly ColumnFacts[] | undefined;
}

/** Runs one of paging's queries, and gives its rows before the application's `postProcessResponse`. */
export async function execute(builder: Builder, dialect: Dialect): Promise<Response> {
  const { client } = stateOf(builder);
  let facts: Response['facts'];
  const own = deriveClient(client, {
    postProcessResponse: (rows: unknown) => rows,
    processResponse(query: { response: unknown }, runner: unknown): unknown {
      facts = dialect.factsOf?.(query.response);
      return (client as unknown as { processResponse(...args: unknown[]): unknown }).processResponse(
        query,
        runner,
      );
    },
  });
  const rows = (await copy(builder, [], { client: own, method: 'select' })) as Row[];
  return { rows, facts };
}

/** A name of paging's own, quoted without the application's `wrapIdentifier`. */
export function quoteOwn(builder: Builder, name: string): string {
  return (
    stateOf(builder).client as unknown as { wrapIdentifierImpl(name: string): string }
  ).wrapIdentifierImpl(name);
}
