import type { Browser } from 'playwright-core';
import { Body, Param } from 'tarsier';
import { Action, BaseChannel, BaseConnection, Channel, realtime } from 'tarsier/realtime';
import { later, makeApp, SECRET, serve, until } from '../../fixtures/apps';
import { launchChromium } from '../../fixtures/chromium';

declare const ActionCable: any;
declare const window: any;

class Connection extends BaseConnection<string> {
  connect() {
    this.identity = this.session.get('name')!;
    if (!this.identity) this.reject();
  }
}

@Channel()
class RoomChannel extends BaseChannel<Connection> {
  subscribed(@Param('room') room: string) {
    this.streamFrom(`room:${room}`);
    if (room === 'locked') this.reject();
  }
  @Action() speak(@Body('text') text: string, @Param('room') room: string) {
    this.broadcast(`room:${room}`, { from: this.identity, text });
  }
}

const settings = {
  plugins: [realtime({ channels: [RoomChannel], connection: Connection })],
  secretKey: SECRET,
  routes: (r) =>
    r.get('/', (request, response) => {
      response.session.set('name', request.queryParams.name);
      response.html('<!doctype html><title>Chat</title>');
    }),
};

let browser: Browser;
beforeAll(async () => void (browser = await launchChromium()), 60_000);
afterAll(() => browser.close());

/** A page that has subscribed with Rails's own client, as it is published. */
async function visit(url: string, room = 'lobby', cable?: string) {
  const page = await browser.newPage();
  later(() => page.close());
  const faults: Error[] = [];
  page.on('pageerror', (error) => faults.push(error));
  later(() => expect(faults).toEqual([]));
  await page.goto(url);
  await page.addScriptTag({ path: require.resolve('@rails/actioncable') });
  await page.evaluate(
    ([room, cable]) => {
      window.heard = [];
      const names = ['connected', 'disconnected', 'rejected', 'received'];
      const callbacks = names.map((name) => [name, (...data) => window.heard.push([name, ...data])]);
      window.room = ActionCable.createConsumer(cable).subscriptions.create(
        { channel: 'RoomChannel', room },
        Object.fromEntries(callbacks),
      );
    },
    [room, cable],
  );
  return {
    page,
    speak: (text) => page.evaluate((text) => window.room.perform('speak', { text }), text),
    next: async () =>
      (
        await page.waitForFunction(() => window.heard.shift(), null, { timeout: 90_000, polling: 20 })
      ).jsonValue(),
  };
}

describe('@rails/actioncable in a browser', () => {
  it('subscribes with the session, performs, receives, and is rejected or disconnected', async () => {
    const { url } = await serve(settings);
    const [ada, bob] = [await visit(`${url}/?name=Ada`), await visit(`${url}/?name=Bob`)];
    for (const { next } of [ada, bob]) expect(await next()).toEqual(['connected', { reconnected: false }]);
    await ada.speak('Héllo 👋');
    for (const { next } of [ada, bob])
      expect(await next()).toEqual(['received', { from: 'Ada', text: 'Héllo 👋' }]);

    expect(await (await visit(`${url}/?name=Eve`, 'locked')).next()).toEqual(['rejected']);
    expect(await (await visit(url)).next()).toEqual(['disconnected', { willAttemptReconnect: false }]);
    Connection.disconnectAll('Bob', { reconnect: false });
    expect(await bob.next()).toEqual(['disconnected', { willAttemptReconnect: false }]);
  }, 120_000);

  it('reconnects and subscribes again after a restart', async () => {
    const { app, url, port } = await serve(settings);
    const ada = await visit(`${url}/?name=Ada`);
    expect(await ada.next()).toEqual(['connected', { reconnected: false }]);
    await app.close();
    await makeApp(settings).listen({ port, host: '127.0.0.1' });
    expect(await ada.next()).toEqual(['disconnected', { willAttemptReconnect: true }]);
    expect(await ada.next()).toEqual(['connected', { reconnected: true }]);
    await ada.speak('Back');
    expect(await ada.next()).toEqual(['received', { from: 'Ada', text: 'Back' }]);
  }, 120_000);

  it('cannot connect from a page of another origin, though it has the cookie', async () => {
    const statuses: number[] = [];
    const logSink = ({ path, status }: any) => void (path === '/cable' && statuses.push(status));
    const [own, other] = [await serve({ ...settings, logLevel: 'info', logSink }), await serve(settings)];
    await visit(`${other.url}/?name=Ada`, 'lobby', `${own.url}/cable`);
    await until(() => statuses.length > 0);
    expect(statuses[0]).toBe(403);
  }, 120_000);
});
