import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { eventually, findProgram } from '#testing';
import type { Organization } from './clients.ts';
import type { Instance } from './instance.ts';

const require = createRequire(import.meta.url);

// The headless shell comes first: it is the same engine, at two thirds of the processor time.
const executablePath = findProgram('chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome');

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

const DESKTOP = { width: 1360, height: 800 };
export const PHONE = { width: 390, height: 800 };
export const PASSWORD = 'correct horse battery staple';

let browser: Promise<Browser> | undefined;
const faults: string[] = [];

/** Each test in the suite fails on a page error, a breach of the content security policy or a request off loopback. */
export function describeWithBrowser(name: string, suite: () => void): void {
  if (executablePath) {
    describe(name, () => {
      afterEach(async () => {
        await Promise.all((await browser)?.contexts().map((context) => context.close()) ?? []);
        expect(faults.splice(0)).toEqual([]);
      });
      afterAll(async () => {
        await (await browser)?.close();
        browser = undefined;
      });
      suite();
    });
  } else if (process.env.INTENTGATE_TEST_REQUIRE_BROWSER === '1') {
    it(name, () => {
      throw new Error('INTENTGATE_TEST_REQUIRE_BROWSER is set, but chromium is not on PATH');
    });
  } else {
    process.stderr.write(`Skipping "${name}": chromium is not on PATH.\n`);
    describe.skip(name, suite);
  }
}

/** A page with cookies of its own, which lives until the test ends. `goto` takes paths such as /console/inbox. */
export async function openPage(instance: Instance, options: BrowserContextOptions = {}): Promise<Page> {
  browser ??= require('playwright-core').chromium.launch({ executablePath, args: FLAGS }) as Promise<Browser>;
  const context = await (
    await browser
  ).newContext({
    baseURL: instance.manageUrl,
    viewport: DESKTOP,
    locale: 'en-US',
    reducedMotion: 'reduce',
    ...options,
  });
  context.setDefaultTimeout(45_000);
  await context.route(/^(?!http:\/\/127\.0\.0\.1[:/])/, (route) => {
    faults.push(`Request off loopback: ${route.request().url()}`);
    return route.abort();
  });
  context.on('weberror', (error) => faults.push(`Page error: ${error.error().stack}`));
  await context.exposeFunction('reportViolation', (violation: string) => faults.push(`Policy violation: ${violation}`));
  await context.addInitScript(
    `addEventListener('securitypolicyviolation', (e) => reportViolation([e.violatedDirective, e.blockedURI, e.sourceFile].join(' ')))`,
  );
  return context.newPage();
}

interface SignInOptions extends BrowserContextOptions {
  role?: string;
  email?: string;
  name?: string;
}

/** Invites a new member, and gives a blank page on which that member is signed in. */
export async function signIn(instance: Instance, org: Pick<Organization, 'manage'>, options: SignInOptions = {}) {
  const { role = 'owner', email = `${randomUUID()}@example.com`, name = 'Example Owner', ...context } = options;
  const invited = await org.manage('POST', '/invitations', { email, role });
  expect(invited).toMatchObject({ status: 201 });
  const page = await openPage(instance, context);
  const data = { token: new URL(invited.body.url).hash.slice(1), name, password: PASSWORD };
  expect((await page.request.post('/manage/v1/join', { data })).status()).toBe(200);
  return page;
}

const AT_REST = `!document.querySelector('[aria-label=Loading]') && document.fonts.status === 'loaded' &&
  document.getAnimations().every(({ playState }) => playState !== 'running')`;

// Playwright's own waitForFunction evaluates a string inside the page, which the policy forbids.
const atRest = (page: Page) =>
  eventually(async () => {
    await page.evaluate('new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))');
    expect(await page.evaluate(AT_REST)).toBe(true);
  });

async function useScheme(page: Page, colorScheme: 'light' | 'dark') {
  await page.emulateMedia({ colorScheme });
  await page.locator(`html[data-mantine-color-scheme=${colorScheme}]`).waitFor({ state: 'attached' });
  await atRest(page);
}

/** No serious or critical finding of axe, in dark and in light. */
export async function expectAccessible(page: Page): Promise<void> {
  await page.evaluate(`if (!window.axe) { ${readFileSync(require.resolve('axe-core/axe.min.js'), 'utf8')} }`);
  for (const scheme of ['dark', 'light'] as const) {
    await useScheme(page, scheme);
    // The schemes differ only in colour, so the other rules run once.
    const runOnly = scheme === 'dark' ? ['color-contrast', 'link-in-text-block'] : undefined;
    const options = JSON.stringify({ resultTypes: ['violations'], runOnly });
    const findings = await page.evaluate(`axe.run(${options}).then(({ violations }) => violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .flatMap(({ id, nodes }) => nodes.map((node) => [id, node.html.slice(0, 200), node.failureSummary].join(' '))))`);
    expect({ scheme, findings }).toEqual({ scheme, findings: [] });
  }
}

/** Saves NAME-desktop.png (light) and NAME-phone.png (dark), if INTENTGATE_TEST_SCREENSHOTS names a folder. */
export async function screenshot(page: Page, name: string): Promise<void> {
  const folder = process.env.INTENTGATE_TEST_SCREENSHOTS;
  if (!folder) return;
  const before = page.viewportSize() ?? DESKTOP;
  for (const [suffix, size, scheme] of [
    ['phone', PHONE, 'dark'],
    ['desktop', DESKTOP, 'light'],
  ] as const) {
    await page.setViewportSize(size);
    await useScheme(page, scheme);
    await page.screenshot({ path: join(folder, `${name}-${suffix}.png`) });
  }
  await page.setViewportSize(before);
}
