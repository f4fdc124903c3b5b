import { GrinderError, ParamError, TemplateError } from 'knex-grinder';

export const firsts = (rows) => rows.map((row) => Number(Object.values(row)[0]));
export const ascending = (ids) => ids.toSorted((a, b) => a - b);

/** The first column of a request's rows. The builder and the cache must agree on it. */
async function agreedFirsts(report, params, arrange) {
  const built = arrange(firsts(await report.grind(params)));
  const run = arrange(firsts(await report.run(params)));
  if (String(built) !== String(run)) throw new Error(`grind() gave ${built}, but run() gave ${run}`);
  return built;
}

/** In the order of the rows, for a query whose ORDER BY leaves no ties. */
export const sequence = (report, params) => agreedFirsts(report, params, (inOrder) => inOrder);

/** In ascending order. Without an ORDER BY, MariaDB may return the same SQL's rows in another order on each run. */
export const ids = (report, params) => agreedFirsts(report, params, ascending);

/** Checks a table of `[params, ids]`. */
export async function expectIds(t, report, cases, read = ids) {
  for (const [params, expected] of cases) t.deepEqual(await read(report, params), expected, show(params));
}

/** JSON that takes a `bigint`, which the `mariadb` client returns for a count. */
export const toJson = (data) =>
  JSON.stringify(data, (_, value) => (typeof value === 'bigint' ? `${value}n` : value));

const show = (params) => toJson(params)?.slice(0, 200);

/** Checks that a request is refused, and gives the error. */
export function refuses(t, report, params, message) {
  return t.throws(() => report.grind(params), { instanceOf: ParamError, message }, message.source);
}

export function misplaced(t, make, message) {
  return t.throws(make, { instanceOf: TemplateError, message }, message.source);
}

export const SEED = { seed: 20_251_214, includeErrorInReport: true };

/** The part of Knex's `toSQL()` that a template's gives too. */
export const compiled = ({ sql, bindings }) => ({ sql, bindings });

/** Every row, page after page: by cursor where the template gives one, and by number where not. */
export async function allPages(report, params, per_page) {
  const rows = [];
  for (let page = 1, after; page < 500; page++) {
    const { results, meta } = await report.page({ ...params, per_page, ...(after ? { after } : { page }) });
    rows.push(...results);
    if (after ? !meta.next_cursor : page >= meta.total_pages) return rows;
    after = meta.next_cursor;
  }
  throw new Error('The pages never end');
}

/** The rows of hand-written SQL, whatever the driver wraps them in. */
export const rowsOf = (response) => response.rows ?? (Array.isArray(response[0]) ? response[0] : response);

export const RUNS = Number(process.env.GRINDER_RUNS ?? 150);

/** The `mysql` driver's rows have a class of their own. */
export const plain = (rows) => structuredClone(rows);

/** The rows of a stream. */
export async function collect(rows) {
  const all = [];
  for await (const row of rows) all.push(row);
  return all;
}

/** A clear refusal gives `undefined`. Any other error fails the test. */
export async function orRefused(answer) {
  try {
    return await answer();
  } catch (error) {
    if (!(error instanceof GrinderError)) throw error;
    return undefined;
  }
}
