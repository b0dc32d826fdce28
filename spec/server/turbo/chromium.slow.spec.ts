import { later } from '../../fixtures/apps';
import { launchChromium } from '../../fixtures/chromium';
import { expectTurboServed, start, tour, TOUR } from './tour';

it('serves Chromium', async () => {
  const { url, readByNode } = await start();
  const browser = await launchChromium();
  later(() => browser.close());
  const page = await browser.newPage();
  await page.goto(url);
  expect(await page.title()).toBe('Turbo');
  expect(await page.evaluate(tour, url)).toEqual(TOUR);
  const greeting = `new Promise((done) => (new WebSocket('${url.replace('http', 'ws')}/socket').onmessage = ({ data }) => done(data)))`;
  expect(await page.evaluate(greeting)).toBe('welcome');
  expectTurboServed(readByNode);
}, 90_000);
