// The tests that a client cannot run, by the start of their titles, with what the client lacks.

const PGLITE = {
  'it has one connection, so no pool, second client, lock or timeout': [
    'the total does not wait for the rows',
    'run() keeps the timeout',
    'a timeout cancels the statement',
    'a statement is prepared once',
    'it recovers from',
    "Knex's events, hooks and transactions stay",
    "a parameter follows its column's new type",
    'a subclass',
    "the application's hooks see the page",
    'fieldsOf follows wrapIdentifier',
    'a raw alias is found under a snake-case mapper',
    'an asynchronous postProcessResponse',
    'a query that the server has stopped',
    'a single query',
    'exports take at most half',
  ],
  'a DELETE returns an object, and not the number of rows': [
    'an optional tree that looks always true',
    'a write takes a relation',
    'where alone is no condition of a write',
    'INSERT, increments and DELETE',
    'a join of a DELETE takes a value',
  ],
  'it returns all the rows of a query at once': ['an error in the middle'],
  'it takes one statement at a time': ['arrays and money', 'text that holds numbers, money'],
  'its extensions have to be loaded by the program': ['a trigram index'],
  'it does not call toPostgres()': ['arrays, and objects that convert themselves'],
  'it takes no text for a bytea, so a cursor cannot hold one': ['values that a driver would round'],
};

const LIBSQL = {
  'it returns all the rows of a query at once': ['a single query waits', 'an error in the middle'],
};

const GAPS = { pglite: PGLITE, libsql: LIBSQL };

/** Why a test cannot run on a client, if it cannot. */
export const gapOf = (client, title) =>
  Object.entries(GAPS[client] ?? {}).find(([, starts]) =>
    starts.some((start) => title.startsWith(start)),
  )?.[0];
