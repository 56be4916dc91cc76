/// <reference lib="dom" />
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { explainAsHtml, type Report } from '../../src/explain';
import { readSnapshot } from '../../src/statistics/snapshot';
import { executablePath } from '../support/browser';
import { finding, sampleFindings, sampleScenarios } from './sample-report';

const snapshot = readSnapshot('test/statistics/version-1.json');

describe('the HTML page', () => {
  it.each([0, 1, 1e6, 1e10])('has sound figures and coordinates at %i rows', (rows) => {
    expect(explainAsHtml({ findings: sampleFindings(rows) })).not.toMatch(
      /NaN|Infinity|undefined|="-\d{2}/,
    );
  });

  it('refers to nothing outside itself', () => {
    const page = explainAsHtml({ findings: sampleFindings(), snapshot });
    expect(page).toContain("default-src 'none'");
    expect(page).not.toMatch(/<link|src=|url\(|href="[^#]/);
  });
});

describe.skipIf(!executablePath)('the HTML page in a browser', () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath });
  });
  afterAll(() => browser.close());

  async function open(report: Report, width = 1200): Promise<Page> {
    const page = await browser.newPage({ viewport: { width, height: 800 }, offline: true });
    const errors: string[] = [];
    page.on('console', (message) => errors.push(message.text()));
    onTestFinished(() => page.close());
    await page.setContent(explainAsHtml(report));
    expect(errors).toEqual([]);
    return page;
  }

  async function unfolded(report: Report, width?: number): Promise<Page> {
    const page = await open(report, width);
    await page.locator('details').evaluateAll((all) => {
      for (const each of all) each.setAttribute('open', '');
    });
    await expect.poll(() => page.locator('[data-copy]:empty').count()).toBe(0);
    return page;
  }

  it('gives each finding its source, its remedy and a picture', async () => {
    const findings = sampleFindings();
    const page = await unfolded({ findings });
    const articles = await page.locator('.finding').all();
    expect(articles).toHaveLength(findings.length);
    for (const article of articles) {
      expect(await article.locator('pre').innerText()).toBe(
        '  user_id bigint\n    REFERENCES users',
      );
      expect(await article.locator('.remedy').innerText()).toBe('Remedy. Index user_id.');
      expect((await article.getByRole('img').first().boundingBox())?.height).toBeGreaterThan(150);
    }
    for (const name of [/leaf pages/, /size against rows/, /cost curves cross/, /Who waits/]) {
      expect(await page.getByRole('img', { name }).count()).toBeGreaterThan(0);
    }
  });

  it('ranks the findings, and links to each', async () => {
    const page = await open({ findings: sampleFindings() });
    const widths = await page
      .locator('.bar')
      .evaluateAll((bars) => bars.map((bar) => bar.getBoundingClientRect().width));
    expect(widths).toEqual(widths.toSorted((a, b) => b - a));
    expect(widths[0]).toBeGreaterThan(400);
    await page.getByRole('link', { name: 'keys.sql' }).click();
    expect(await page.locator(':target[open] summary').innerText()).toContain('keys.sql:9:3');
  });

  it('stays short with hundreds of findings, and shows what will fail', async () => {
    const scenario = sampleScenarios().rewrite;
    const findings = [
      ...Array.from({ length: 300 }, (_, at) => finding({ file: `db/${at}.sql`, scenario })),
      finding({ file: 'db/typo.sql', ruleId: 'pg-migrations/no-failing-statement', fails: true }),
    ];
    expect(explainAsHtml({ findings }).length).toBeLessThan(400_000);
    const page = await open({ findings });
    expect(await page.evaluate(() => document.documentElement.scrollHeight)).toBeLessThan(2000);
    expect(await page.locator('nav li').first().innerText()).toMatch(/^typo.sql:9:3\s+will fail/);
    expect(await page.locator('.finding:visible').count()).toBe(1);
    expect(await page.locator('h1 + p').innerText()).toBe(
      '301 findings: 1 that will fail, then the rest by cost.',
    );
    await page.getByLabel('File').selectOption('10.sql');
    await page.locator('.finding:visible summary').click();
    await expect.poll(() => page.locator('svg:visible').count()).toBeGreaterThan(0);
    expect(await page.locator('.finding').last().textContent()).toContain('for the working');
  });

  it.each([
    [360, 1e6],
    [390, 1e10],
    [1200, 50],
    [1200, 1e10],
  ])('fits %i pixels at %i rows, with no label cut off or on another', async (width, rows) => {
    const page = await unfolded({ findings: sampleFindings(rows), snapshot }, width);
    const cutOff = await page
      .locator('.scroll, pre')
      .evaluateAll((all) =>
        all.filter((each) => each.scrollWidth > each.clientWidth).map((each) => each.textContent),
      );
    expect(cutOff).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
    const spoilt = await page.locator('svg').evaluateAll((pictures) =>
      pictures.flatMap((picture) => {
        const frame = picture.getBoundingClientRect();
        const labels = Array.from(picture.querySelectorAll('text'), (label) => ({
          text: label.textContent,
          box: label.getBoundingClientRect(),
        }));
        // A label's box is taller than its letters.
        const overlap = (a: DOMRect, b: DOMRect) =>
          a.left < b.right && b.left < a.right && Math.abs(a.top - b.top) < 0.7 * a.height;
        return labels
          .filter(
            ({ box }) =>
              box.left < frame.left - 1 ||
              box.right > frame.right + 1 ||
              labels.some((other) => other.box !== box && overlap(box, other.box)),
          )
          .map(({ text }) => `${picture.ariaLabel}: ${text}`);
      }),
    );
    expect(spoilt).toEqual([]);
  });

  it("shows the user's text as text", async () => {
    const odd = `</pre></title><u class="stray">'&amp;</u><!--`;
    const page = await open({
      findings: [
        finding({
          file: odd,
          message: `\`${odd}\``,
          remedy: odd,
          sourceLines: [odd],
          basis: odd,
          scenario: sampleScenarios().keys,
        }),
        finding({ severity: 'warning' }),
      ],
      snapshot: { ...snapshot, tables: snapshot.tables.map((table) => ({ ...table, name: odd })) },
    });
    expect(await page.locator('.stray').count()).toBe(0);
    for (const place of [
      'nav a',
      '.finding summary',
      'select',
      'pre',
      'p code',
      '.remedy',
      '.assumptions',
      '.scans tbody',
    ]) {
      expect(await page.locator(place).first().innerText()).toContain(odd);
    }
  });
});
