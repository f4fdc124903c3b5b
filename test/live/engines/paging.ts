// Ways to read all the rows of a template.
export const idsOf = (rows) => rows.map(({ id }) => id);

export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

export async function streamed(report, params) {
  const rows = [];
  for await (const row of report.stream(params)) rows.push(row);
  return rows;
}

/** Every page by `next_cursor`. `between` runs after each. */
export async function pagesForward(report, params, between?) {
  const pages = [await report.page(params)];
  while (pages.at(-1).meta.next_cursor && pages.length < 500) {
    await between?.(pages.at(-1));
    pages.push(await report.page({ ...params, after: pages.at(-1).meta.next_cursor }));
  }
  return pages;
}

/** The pages before one, and that one. */
export async function pagesBackward(report, params, last) {
  const pages = [last];
  while (pages[0].meta.previous_cursor && pages.length < 500)
    pages.unshift(await report.page({ ...params, before: pages[0].meta.previous_cursor }));
  return pages;
}

export const rowsIn = (pages) => pages.flatMap(({ results }) => results);

/** Checks a table of `[params, ids]`, in the order of the rows. */
export async function expectPages(t, report, cases) {
  for (const [params, ids] of cases)
    t.deepEqual(idsOf((await report.page(params)).results), ids, JSON.stringify(params).slice(0, 200));
}
