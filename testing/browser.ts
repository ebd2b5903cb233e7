import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import axe from 'axe-core';
import { type Browser, type BrowserContextOptions, chromium, type Page } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { findTool } from '../harness/targets/tool.ts';
import { unmet } from './needs.ts';
import { scratchFolder } from './scratch.ts';

const executablePath = findTool('chromium', 'chromium-browser', 'google-chrome');
export const lacksBrowser = unmet(executablePath !== undefined, 'chromium on PATH');

export const DESKTOP = { width: 1440, height: 900 };
export const PHONE = { width: 360, height: 740 };

let browser: Promise<Browser> | undefined;
afterAll(async () => (await browser)?.close());

/** Opens a report from a file. The test fails if the page asks for anything else, throws, or breaks its own policy. */
export async function openReport(html: string, hash = '', options: BrowserContextOptions = {}): Promise<Page> {
  const file = join(scratchFolder(), 'index.html');
  const url = pathToFileURL(file).href;
  writeFileSync(file, html);
  browser ??= chromium.launch({ executablePath });
  const page = await (await browser).newPage({ viewport: DESKTOP, offline: true, ...options });
  const problems: string[] = [];
  page.on('request', (request) => request.url().startsWith(url) || problems.push(`request: ${request.url()}`));
  page.on('pageerror', (error) => problems.push(`thrown: ${error.message}`));
  page.on('console', (message) => message.type() === 'error' && problems.push(`console: ${message.text()}`));
  onTestFinished(async () => {
    await page.close();
    expect(problems).toEqual([]);
  });
  await page.goto(url + hash);
  await drawn(page);
  return page;
}

async function drawn(page: Page): Promise<void> {
  await page.waitForSelector('main:not(:has([aria-busy=true])), [role=alert]');
}

/** Loads a view afresh, as someone does who was sent its URL. */
export async function visit(page: Page, hash: string): Promise<void> {
  await page.evaluate((to) => history.replaceState(null, '', to), hash);
  await page.reload();
  await drawn(page);
}

/** The text of each element that matches, once there is one, with white space collapsed. */
export async function textsOf(page: Page, selector: string): Promise<string[]> {
  await page.waitForSelector(selector, { state: 'attached' });
  return (await page.locator(selector).allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());
}

export async function axeViolations(page: Page): Promise<string[]> {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() =>
    (window as unknown as { axe: typeof axe }).axe.run({ resultTypes: ['violations'] }),
  );
  return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 200)}`));
}
