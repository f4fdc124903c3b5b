const CONVERSIONS = { toKnexQuery: 'Objection', toKnex: 'Lucid', getKnexQuery: 'MikroORM' };

/** Advice for whoever has passed an ORM's builder in place of Knex's own. */
export function conversionOf(query: unknown): string | undefined {
  const found = Object.entries(CONVERSIONS).find(
    ([method]) => typeof (query as Record<string, unknown> | undefined)?.[method] === 'function',
  );
  return found && `This is a builder of ${found[1]}'s: call its ${found[0]}() first`;
}
