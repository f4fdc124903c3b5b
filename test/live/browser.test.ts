import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import test from 'ava';
import { chromium } from 'playwright-core';
import { createApp } from '../../examples/browser/app.js';
import { openDatabase } from '../../examples/data.js';

const HOSTILE = '=1+1<img src=x onerror=alert(1)>"';
const executablePath =
  process.env.GRINDER_CHROMIUM ??
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);

let db, server, browser, base;

test.before(async () => {
  if (!executablePath) throw new Error('chromium is not on PATH; install it, or set GRINDER_CHROMIUM');
  db = await openDatabase();
  server = createApp(db).listen(0, '127.0.0.1');
  await once(server, 'listening');
  base = `http://127.0.0.1:${server.address().port}`;
  browser = await chromium.launch({ executablePath, args: ['--disable-quic'] });
});

test.after.always(async () => {
  await browser?.close();
  server?.close();
  await db?.destroy();
});

async function open(path) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  await page.goto(base + path);
  return page;
}

const follow = (page, role, name) =>
  Promise.all([page.waitForEvent('load'), page.getByRole(role, { name }).first().click()]);
const column = (page, n) => page.locator(`tbody td:nth-child(${n})`).allTextContents();

test.serial('the form filters, keeps its values, and puts them in the URL', async (t) => {
  const page = await open('/');
  await page.getByLabel('North').check();
  await page.getByLabel('South').check();
  await page.getByLabel('Share above').fill('2');
  await page.getByLabel('Sold from').fill('2025-07-01');
  await follow(page, 'button', 'Apply');
  t.deepEqual([...new Set(await column(page, 2))].sort(), ['North', 'South']);
  t.true((await column(page, 4)).every((share) => Number(share) > 2));
  t.is(await page.locator('.chart rect').count(), (await column(page, 1)).length);
  t.regex(await page.locator('pre').textContent(), /`share` > \?/);
  t.true((await page.locator('.dropped code').allTextContents()).includes('name_like'));

  const shared = await open(page.url().slice(base.length));
  t.true(await shared.getByLabel('South').isChecked());
  t.is(await shared.getByLabel('Sold from').inputValue(), '2025-07-01');
  if (process.env.GRINDER_SCREENSHOT)
    await shared.screenshot({ path: process.env.GRINDER_SCREENSHOT, fullPage: true });
});

test.serial('headers sort and links page, keeping the filters', async (t) => {
  const page = await open('/reports/sales?search=mill+toys&amount_gt=20');
  const amounts = async () => (await column(page, 4)).map(Number);
  await follow(page, 'link', 'Amount');
  t.true((await amounts())[0] > 20 && (await amounts())[0] < 25);
  await follow(page, 'link', 'Amount');
  const first = await amounts();
  await follow(page, 'link', 'Next');
  const both = [...first, ...(await amounts())];
  t.deepEqual(
    both,
    both.toSorted((a, b) => b - a),
  );
  t.is(both.length, 20);
  t.true((await column(page, 2)).every((store) => store.startsWith('Mill')));
  await follow(page, 'button', 'Apply');
  t.deepEqual(await amounts(), first);
  t.regex(page.url(), /amount_gt=20/);
});

test.serial('errors stand next to their fields', async (t) => {
  const page = await open('/reports/categories?sold_on_gte=03/04/2025&filter=orders+%3E&order=nope');
  const problemOf = (label) =>
    page
      .locator('.control', { has: page.getByLabel(label) })
      .locator('.problem')
      .textContent();
  t.regex(await problemOf('Sold from'), /ambiguous/);
  t.regex(await problemOf('Expression'), /position 9/);
  t.is(await page.getByLabel('Sold from').inputValue(), '03/04/2025');
  t.regex(await page.locator('form > .problem').textContent(), /unknown sort/);
});

test.serial('text stays text in the page and in the download', async (t) => {
  await db('stores').where('id', 1).update({ name: HOSTILE });
  const page = await open(`/reports/share?${new URLSearchParams({ name_like: HOSTILE })}`);
  t.deepEqual(await column(page, 1), [HOSTILE]);
  t.is(await page.getByLabel('Name contains').inputValue(), HOSTILE);
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByText('Download CSV').click(),
  ]);
  t.regex(readFileSync(await download.path(), 'utf8'), /^\ufeffname,region,total,share\n"'=1\+1<img/);
  const refused = await open(
    `/reports/share?${new URLSearchParams({ [HOSTILE]: HOSTILE, region: HOSTILE })}`,
  );
  t.is((await page.locator('img').count()) + (await refused.locator('img').count()), 0);
});
