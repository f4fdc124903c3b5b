import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import test from 'ava';
import { createApp } from '../../examples/browser/app.js';
import { openDatabase } from '../../examples/data.js';
import { launchChromium } from './support/chromium.js';

const HOSTILE = '=1+1<img src=x onerror=alert(1)>"';

let db, server, browser, base;

test.before(async () => {
  db = await openDatabase();
  server = createApp(db).listen(0, '127.0.0.1');
  await once(server, 'listening');
  base = `http://127.0.0.1:${server.address().port}`;
  browser = await launchChromium();
});

test.after.always(async () => {
  await browser?.close();
  server?.close();
  await db?.destroy();
});

async function open(path, viewport = { width: 1280, height: 800 }) {
  const page = await browser.newPage({ viewport });
  await page.goto(base + path);
  return page;
}

const follow = (page, role, name) =>
  Promise.all([page.waitForEvent('load'), page.getByRole(role, { name }).first().click()]);
const column = (page, n) => page.locator(`tbody td:nth-child(${n})`).allInnerTexts();

test.serial('the form filters, keeps its values, and puts them in the URL', async (t) => {
  const page = await open('/reports/share');
  await page.getByLabel('North').check();
  await page.getByLabel('South').check();
  await page.getByLabel('Share above').fill('2');
  await page.getByLabel('Sold from').fill('2025-07-01');
  await follow(page, 'button', 'Apply');
  t.deepEqual([...new Set(await column(page, 2))].sort(), ['North', 'South']);
  t.true((await column(page, 4)).every((share) => Number(share) > 2));
  t.is(await page.locator('.bars rect').count(), (await column(page, 1)).length);
  t.regex(await page.locator('pre').textContent(), /`share` > \?/);
  t.true((await page.locator('.dropped code').allTextContents()).includes('name_like'));

  const shared = await open(page.url().slice(base.length));
  t.true(await shared.getByLabel('South').isChecked());
  t.is(await shared.getByLabel('Sold from').inputValue(), '2025-07-01');
});

const numbers = (texts) => texts.map((text) => Number(text.replaceAll(',', '')));

test.serial('a request shapes a report, with its chart over time and its totals', async (t) => {
  const page = await open('/reports/trends');
  t.deepEqual(await page.locator('th a').allTextContents(), ['Month', 'Revenue', 'Orders']);
  await page.getByRole('checkbox', { name: 'region' }).check();
  await page.getByLabel('Food').check();
  await follow(page, 'button', 'Apply');
  t.is(await page.locator('polyline.current').count(), 4);

  await page.getByRole('radio', { name: 'week' }).check();
  await page.getByLabel('Sold during').selectOption('last quarter');
  await follow(page, 'button', 'Apply');
  const sold = db('sales').where('category', 'Food').whereBetween('sold_on', ['2025-07-01', '2025-09-30']);
  const [{ revenue, orders }] = await sold.sum('amount as revenue').count('* as orders');
  t.deepEqual(numbers(await page.locator('tfoot .number').allTextContents()), [revenue, orders]);
  const first = await column(page, 3);
  t.is((await column(page, 1))[0], '2025-06-30');
  await follow(page, 'link', 'Next');
  await follow(page, 'link', 'Previous');
  t.regex(page.url(), /before=/);
  t.deepEqual(await column(page, 3), first);
});

test.serial('a report is compared with an earlier range, and has true totals', async (t) => {
  const page = await open('/reports/trends?show=revenue,average,stores');
  await page.getByRole('radio', { name: 'the year before' }).check();
  await follow(page, 'button', 'Apply');
  t.is(await page.getByLabel('Sold during').inputValue(), 'year to date');
  await page.getByLabel('Food').check();
  await follow(page, 'button', 'Apply');

  const food = (table) => db(table).where('category', 'Food');
  const january = async (table, year) =>
    (await food(table).whereLike('sold_on', `${year}-01%`).sum('amount as sum'))[0].sum;
  const change = 100 * ((await january('sales', 2025)) / (await january('sales_2024', 2024)) - 1);
  t.is(parseFloat((await page.locator('.change').allTextContents())[0]), Number(change.toFixed(1)));
  t.is(await page.locator('polyline.previous').count(), 1);
  t.regex(await page.locator('.lines .hint').textContent(), /2024-01-01 to 2024-12-31/);
  const [{ average, stores }] = await food('sales')
    .avg('amount as average')
    .countDistinct('store_id as stores');
  t.deepEqual(numbers(await page.locator('tfoot .number:not(.change)').allTextContents()).slice(1, 3), [
    Number(average.toFixed(2)),
    stores,
  ]);
});

const REPORTS = ['share', 'categories', 'sales', 'trends', 'stores', 'reviews'];

test.serial('Apply is on the first screen of a laptop, and the table on that of a phone', async (t) => {
  for (const name of REPORTS) {
    const laptop = await open(`/reports/${name}`);
    const { y, height } = await laptop.getByRole('button', { name: 'Apply' }).boundingBox();
    t.true(y + height <= 800, name);
    const phone = await open(`/reports/${name}`, { width: 390, height: 844 });
    t.true((await phone.locator('tbody tr').first().boundingBox()).y < 400, name);
    t.true(await phone.evaluate(() => globalThis.document.documentElement.scrollWidth <= 390), name);
  }
  if (!process.env.GRINDER_SCREENSHOT) return;
  const page = await open('/reports/trends?compare=year', { width: 1280, height: 720 });
  await page.screenshot({ path: process.env.GRINDER_SCREENSHOT });
});

test.serial('every control has a label, and a report can be filtered with the keyboard alone', async (t) => {
  for (const name of REPORTS) {
    const controls = (await open(`/reports/${name}?x=1`)).locator('input:not([type=hidden]), select');
    const labels = await controls.evaluateAll((all) =>
      all.map((one) => one.labels[0]?.textContent.trim() ?? ''),
    );
    t.true(labels.length > 0 && labels.every(Boolean), name);
  }
  const page = await open('/reports/stores');
  const isAt = (locator) => locator.evaluate((one) => one === globalThis.document.activeElement);
  for (const [target, key] of [
    [page.getByLabel('South'), 'Space'],
    [page.getByRole('button', { name: 'Apply' }), 'Enter'],
  ]) {
    for (let presses = 0; presses < 60 && !(await isAt(target)); presses++) await page.keyboard.press('Tab');
    await page.keyboard.press(key);
  }
  await page.waitForURL(/region=South/);
  t.deepEqual([...new Set(await column(page, 2))], ['South']);
});

test.serial('the chart has the periods with no sales', async (t) => {
  const page = await open('/reports/trends?sold_on_between=2025-11..2026-02');
  t.deepEqual([(await column(page, 1)).length, await page.locator('svg[role=img] circle').count()], [2, 4]);
});

test.serial('stores are found by their sales, and checkboxes count their rows', async (t) => {
  const page = await open('/reports/stores?region=North');
  await page.getByLabel('Toys').check();
  await page.getByLabel('Its amount from').fill('590');
  await follow(page, 'button', 'Apply');
  const sellers = db('sales').select('store_id').where('category', 'Toys').where('amount', '>=', 590);
  const stores = await db('stores').whereIn('id', sellers);
  const named = (region) => stores.filter((store) => store.region === region).map(({ name }) => name);
  t.deepEqual((await column(page, 1)).sort(), named('North').sort());
  t.deepEqual(
    numbers(await page.locator('.chip small').allTextContents()),
    ['North', 'South', 'East', 'West'].map((region) => named(region).length),
  );
});

test.serial('AG Grid scrolls, sorts and filters a report', async (t) => {
  const page = await open('/reports');
  const messages = [];
  page.on('console', (message) => messages.push(message.text()));
  await page.goto(`${base}/grid`);
  const amountAt = (row, amount) =>
    page.locator(`[row-index="${row}"] [col-id=amount]`).getByText(String(amount), { exact: true }).waitFor();
  const ascending = () =>
    db('sales').join('stores', 'stores.id', 'store_id').orderBy('amount').pluck('amount');
  await page.getByRole('columnheader').getByText('Amount').click();
  await amountAt(0, (await ascending())[0]);
  await page.getByRole('textbox', { name: 'Store Filter Input' }).fill('MILL');
  await page.getByRole('spinbutton', { name: 'Amount Filter Input' }).waitFor();
  const expected = await ascending().whereLike('name', 'Mill%');
  await page.locator(`[aria-rowcount="${expected.length + 2}"]`).waitFor();
  await page.mouse.move(600, 500);
  await page.mouse.wheel(0, 1_000_000);
  await amountAt(expected.length - 1, expected.at(-1));
  t.true(expected.length > 200);
  t.is(await page.locator('.problem').textContent(), '');
  t.notRegex(messages.join(), /Content Security Policy/);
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
  t.regex(await problemOf('Sort by'), /unknown sort/);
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
  t.regex(readFileSync(await download.path(), 'utf8'), /^\ufeffname,region,total,share\r\n"'=1\+1<img/);
  const refused = await open(
    `/reports/share?${new URLSearchParams({ [HOSTILE]: HOSTILE, region: HOSTILE })}`,
  );
  t.is((await page.locator('img').count()) + (await refused.locator('img').count()), 0);
});
