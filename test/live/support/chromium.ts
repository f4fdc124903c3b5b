import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { buildSync } from 'esbuild';
import { chromium } from 'playwright-core';

export function launchChromium() {
  const executablePath =
    process.env.GRINDER_CHROMIUM ??
    process.env.PATH.split(delimiter)
      .map((folder) => join(folder, 'chromium'))
      .find(existsSync);
  if (!executablePath) throw new Error('chromium is not on PATH; install it, or set GRINDER_CHROMIUM');
  return chromium.launch({ executablePath, args: ['--disable-quic'] });
}

/** Bundles a module whose imports are the live tests' packages. */
export function bundle(contents, options = {}) {
  const stdin = { contents, resolveDir: 'test/live' };
  return buildSync({
    stdin,
    bundle: true,
    write: false,
    loader: { '.css': 'empty' },
    logLevel: 'silent',
    ...options,
  }).outputFiles[0].text;
}

/** A blank page that has run such a module. */
export async function pageWith(browser, contents) {
  const page = await browser.newPage({ timezoneId: 'UTC', locale: 'en-GB' });
  await page.setContent('<div id="grid" style="height: 400px"></div>');
  await page.addScriptTag({ content: bundle(contents) });
  return page;
}
