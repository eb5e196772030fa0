import { readFileSync } from 'node:fs';
import { useServer } from '../http/helpers.js';
import { findBrowser } from '../support/browser.cjs';
import { openBrowser } from './browser.js';

const KEY = 'a-key-for-swagger-ui';
const SCREEN = { width: 1280, height: 800 };

// A browser is slow on a busy machine.
jest.setTimeout(180_000);

// The global setup says when there is no browser, and in CI fails.
(findBrowser() ? describe : describe.skip)('Swagger UI', () => {
  const api = useServer(() => ({ API_KEYS: `${KEY}:write` }), ['--sample-data']);
  const complaints = [];
  let page;

  beforeAll(async () => {
    page = await (await openBrowser()).newPage({ viewport: SCREEN });
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on(
      'console',
      (message) => /Security Policy/.test(message.text()) && complaints.push(message.text()),
    );
    await page.route(
      (url) => url.origin !== api.url,
      (route) => {
        complaints.push(`It asked for ${route.request().url()}`);
        return route.abort();
      },
    );
    await page.goto(api.url);
  });

  afterEach(() => expect(complaints).toEqual([]));

  async function open(operationId) {
    const form = page.locator(`.opblock[id$="-${operationId}"]`);
    const summary = form.locator('.opblock-summary-control');
    if ((await summary.getAttribute('aria-expanded')) !== 'true') await summary.click();
    await form.locator('.execute').waitFor();
    return form;
  }

  /** Presses Execute, and gives the status once the page shows it. */
  async function execute(form) {
    const answered = page.waitForResponse(/\/api\//);
    await form.locator('.execute').click();
    const status = (await answered).status();
    await form
      .locator('.live-responses-table .response-col_status', { hasText: `${status}` })
      .waitFor();
    return status;
  }

  const shown = (form, text) =>
    form.locator('.live-responses-table .highlight-code pre', { hasText: text }).innerText();
  const chooseType = (form, type) =>
    form.locator('.body-param-content-type select').selectOption(type);

  test('the list form fits on one screen', async () => {
    const form = await open('listContacts');
    const [top, button] = [await form.boundingBox(), await form.locator('.execute').boundingBox()];
    expect(button.y + button.height - top.y).toBeLessThan(SCREEN.height);
  });

  test('the Authorize button takes a key', async () => {
    const form = await open('listProducts');
    expect(await execute(form)).toBe(401);
    await page.locator('.btn.authorize').click();
    const dialog = page.locator('.auth-container').first();
    await dialog.locator('input').fill(KEY);
    await dialog.locator('button.authorize').click();
    await dialog.locator('button.btn-done').click();
    expect(await execute(form)).toBe(200);
  });

  test('a product is created, listed and found with the filter box', async () => {
    expect(await execute(await open('createProduct'))).toBe(201);
    const form = await open('listProducts');
    await execute(form);
    expect(await shown(form, 'Pepsi')).toContain('Coke');

    await form.locator('textarea').fill('{"price.gt": 1.5, "name.in": ["Coke", "Pepsi"]}');
    // The box hands its text over after a pause, and until then Execute sends the old one.
    let names = [];
    for (let tries = 0; tries < 20 && names.length !== 1; tries++) {
      await execute(form);
      names = JSON.parse(await shown(form, 'Pepsi')).map(({ name }) => name);
    }
    expect(names).toEqual(['Pepsi']);
  });

  test('the examples work as XML and as a form', async () => {
    for (const [id, type, status] of [
      ['createTask', 'application/xml', 201],
      ['createContact', 'application/x-www-form-urlencoded', 201],
      ['batch', 'application/xml', 200],
    ]) {
      const form = await open(id);
      await chooseType(form, type);
      await (
        type.endsWith('xml')
          ? form.locator('textarea', { hasText: '<?xml' })
          : form.getByPlaceholder('email')
      ).waitFor();
      expect([id, await execute(form)]).toEqual([id, status]);
    }
  });

  test('a file is picked and imported, and the export is offered as a download', async () => {
    const upload = await open('importBooks');
    const file = { name: 'books.csv', mimeType: 'text/csv', buffer: Buffer.from('title\nÆble\n') };
    await upload.locator('input[type=file]').setInputFiles(file);
    expect(await execute(upload)).toBe(200);

    const form = await open('exportBooks');
    await form.locator('[data-param-name=format] select').selectOption('csv');
    expect(await execute(form)).toBe(200);
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      form.locator('a[download]').click(),
    ]);
    expect(download.suggestedFilename()).toBe('books.csv');
    expect(readFileSync(await download.path(), 'utf8')).toMatch(/^.?id,title.*,Æble,/s);
  });
});
