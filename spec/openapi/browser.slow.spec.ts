import type { Browser, Page } from 'playwright-core';
import { Before, Controller, Get, Req, type Request } from 'tarsier';
import { csrf, secureHeaders } from 'tarsier/middleware';
import { Auth, openapi } from 'tarsier/openapi';
import { makeApp, SECRET, serve } from '../fixtures/apps';
import { launchChromium } from '../fixtures/chromium';
import { AWKWARD_APP, AWKWARD_SETTINGS } from './awkward-app';
import { execute, openOperation, watchedPage } from './swagger-page';

const protections = () => ({ secretKey: SECRET, middleware: [secureHeaders(), csrf()] });

describe('the UI in a browser', () => {
  let browser: Browser;
  let page: Page;
  let complaints: string[];
  let origins: Set<string>;

  jest.setTimeout(120_000);
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());
  beforeEach(async () => {
    ({ page, complaints, origins } = await watchedPage(browser));
  });
  afterEach(() => page.context().close());

  it('shows every operation of an awkward app, with its title as text, and asks no other server', async () => {
    const { url } = await serve({ ...AWKWARD_APP, ...protections(), plugins: [openapi(AWKWARD_SETTINGS)] });
    const response = await page.goto(`${url}/docs`);
    expect(response!.headers()['content-security-policy']).toContain("script-src 'self';");
    for (const id of ['postOrders', 'patchOrdersById', 'postBooks', 'getBooksById'])
      await openOperation(page, id);

    expect(await page.title()).toBe(AWKWARD_SETTINGS.title);
    expect(await page.locator('.info .title').innerText()).toContain(AWKWARD_SETTINGS.title);
    expect(await page.locator('.errors-wrapper').count()).toBe(0);
    expect([complaints, [...origins]]).toEqual([[], [url]]);
  });

  it('sends a query, and a form with a file, as the server reads them', async () => {
    const { url } = await serve({ ...AWKWARD_APP, ...protections(), plugins: [openapi(AWKWARD_SETTINGS)] });
    await page.goto(`${url}/docs/`);

    const search = await openOperation(page, 'getOrders', { trying: true });
    await search.locator('[data-param-name=near] textarea').fill('{"zip":"12345"}');
    const found = await execute(search);
    expect(found).toMatchObject({ status: 200, url: expect.stringContaining('near%5Bzip%5D=12345') });

    const upload = await openOperation(page, 'postBooksByIdPictures', { trying: true });
    await upload.locator('[data-param-name=id] input').fill('1');
    await upload.locator('[data-property-name=tags] .json-schema-form-item-add').click();
    await upload
      .locator('input[type=file]')
      .setInputFiles({ name: 'a.png', mimeType: 'image/png', buffer: Buffer.from('x') });
    const sent = await execute(upload);
    expect(sent).toMatchObject({
      status: 200,
      json: { files: ['a.png'], caption: { tags: ['string', 'string'] } },
    });
    // Swagger UI warns of this for any list whose items have a format.
    expect(
      complaints.filter((text) => text !== 'Could not find component: JsonSchema_string_binary'),
    ).toEqual([]);
  });

  it('finds the API of a mounted app', async () => {
    const inner = makeApp({
      routes: (r) => r.get('/ping', () => ({ pong: true })),
      plugins: [openapi({ at: '/api/docs' })],
    });
    const { url } = await serve({ ...protections(), routes: (r) => r.mount(inner, { at: '/v2' }) });
    await page.goto(`${url}/v2/api/docs`);
    const result = await execute(await openOperation(page, 'getPing', { trying: true }));
    expect(result).toEqual({ status: 200, url: `${url}/v2/ping`, json: { pong: true } });
    expect(complaints).toEqual([]);
  });

  it('signs in through the window of an OAuth server at another origin', async () => {
    const provider = await serve({
      routes: (r) =>
        r.get('/authorize', ({ queryParams: { redirect_uri: back, state } }, response) => {
          const target = JSON.stringify(
            `${back}#access_token=granted&state=${encodeURIComponent(state as string)}`,
          );
          response.html(`<link rel="icon" href="data:,"><script>location = ${target}</script>`);
        }),
    });
    @Controller('me')
    class MeController {
      @Auth('oauth') @Before() check() {}
      @Get() show(@Req() request: Request) {
        return { authorization: request.header('authorization') };
      }
    }
    const oauth = {
      type: 'oauth2',
      flows: { implicit: { authorizationUrl: `${provider.url}/authorize`, scopes: {} } },
    };
    const plugins = [openapi({ components: { securitySchemes: { oauth } } })];
    const { url } = await serve({ ...protections(), controllers: [MeController], plugins });

    await page.goto(`${url}/docs`);
    await page.locator('.auth-wrapper .authorize').click();
    await page.locator('.modal-ux .authorize').click();
    await page.getByText('Authorized', { exact: true }).waitFor();
    await page.locator('.modal-ux .btn-done').click();
    const { json } = await execute(await openOperation(page, 'getMe', { trying: true }));
    expect(json).toEqual({ authorization: 'Bearer granted' });
  });
});
