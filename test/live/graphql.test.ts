// A connection in a real GraphQL server, beside the Relay specification's own implementation over an array.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buildSchema } from 'graphql';
import { createHandler } from 'graphql-http/lib/use/http';
import { connectionFromArray } from 'graphql-relay';
import { fields, flag, template } from 'knex-grinder';
import { seedComments } from '../support/data/comments.js';
import { onDatabases } from '../support/databases.js';

const test = onDatabases(seedComments);

const ARGUMENTS = 'first: Int, after: String, last: Int, before: String, threadsOnly: Boolean, order: String';
const schema = buildSchema(`
  type Comment { id: ID! }
  type CommentEdge { node: Comment!, cursor: String! }
  type PageInfo { hasNextPage: Boolean!, hasPreviousPage: Boolean!, startCursor: String, endCursor: String }
  type CommentConnection { edges: [CommentEdge!]!, pageInfo: PageInfo!, totalCount: Int }
  type Query { comments(${ARGUMENTS}): CommentConnection!, reference(${ARGUMENTS}): CommentConnection! }
`);

/** Starts a server, and returns a function that asks it for one of its two fields. */
async function serve(t, db) {
  const report = template(
    db('comments')
      .modify(flag('threadsOnly', (q) => q.whereNull('parent_id')))
      .orderBy(fields({ score: 'integer' })),
    { key: 'id' },
  );
  const rootValue = {
    comments: (args) => report.connection(args, { count: true }),
    async reference({ threadsOnly, order, ...paging }) {
      const rows = await report.run({ threadsOnly, order });
      return { ...connectionFromArray(rows, paging), totalCount: rows.length };
    },
  };
  const server = createServer(createHandler({ schema, rootValue }));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => server.close().closeAllConnections());
  return async (field, variables) => {
    const query = `query (${ARGUMENTS.replace(/\w+:/g, '$$$&')}) {
      answer: ${field}(${ARGUMENTS.replace(/(\w+): \w+/g, '$1: $$$1')}) {
        edges { node { id } cursor }
        pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
        totalCount
      }
    }`;
    const response = await fetch(`http://127.0.0.1:${server.address().port}/`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ query, variables }),
    });
    const { data, errors } = await response.json();
    return data?.answer ?? errors[0].message;
  };
}

/** For the way that is not paged, the specification lets a server say true or false. */
const requiredOf = ({ edges, pageInfo, totalCount }, size) => ({
  ids: edges.map(({ node }) => node.id),
  hasMore: 'first' in size ? pageInfo.hasNextPage : pageInfo.hasPreviousPage,
  hasEnds: [pageInfo.startCursor, pageInfo.endCursor].map(
    (cursor, i) => cursor === (edges.at(-i)?.cursor ?? null),
  ),
  totalCount,
});

test('a GraphQL server answers as the reference implementation does', async (t, db) => {
  const ask = await serve(t, db);
  for (const filter of [{ order: '-score' }, { threadsOnly: true, order: null }]) {
    const cursors = {};
    for (const field of ['comments', 'reference'])
      cursors[field] = [null, ...(await ask(field, filter)).edges.map(({ cursor }) => cursor)];
    const places = [...cursors.comments.keys()];
    const ranges = places.flatMap((after) =>
      places.filter((before) => before === 0 || before > after).map((before) => [after, before]),
    );
    for (const [after, before] of ranges) {
      for (const size of [{ first: 0 }, { first: 2 }, { last: 0 }, { last: 2 }]) {
        const answerOf = async (field) =>
          requiredOf(
            await ask(field, {
              ...filter,
              ...size,
              after: cursors[field][after],
              before: cursors[field][before],
            }),
            size,
          );
        t.deepEqual(
          await answerOf('comments'),
          await answerOf('reference'),
          JSON.stringify({ filter, size, after, before }),
        );
      }
    }
  }
});

test('a bad argument is a GraphQL error that names it', async (t, db) => {
  const ask = await serve(t, db);
  t.regex(await ask('comments', { first: -1 }), /^first /);
  t.regex(await ask('comments', { last: -1 }), /^last /);
  t.regex(await ask('comments', { after: 'nope' }), /^after is not a cursor/);
});
