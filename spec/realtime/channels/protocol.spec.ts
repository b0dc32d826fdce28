import { Body, Param, Unauthorized } from 'tarsier';
import { Action, BaseChannel, BaseConnection, Broadcaster, Channel } from 'tarsier/realtime';
import { stopClock } from '../../fixtures/clock';
import { dial, gate, inMemory, live } from '../sockets/clients';

let subscribed: number;
let slow: Promise<void> | undefined;
beforeEach(() => ([subscribed, slow] = [0, undefined]));

@Channel()
class ChatRoomChannel extends BaseChannel {
  async subscribed(@Param('room') room: string) {
    subscribed++;
    await slow;
    if (room === 'locked') this.reject();
    this.streamFrom(`room:${room}`);
  }
  @Action() speak(@Body('text') text: string) {
    this.broadcast(`room:${this.params.room}`, text);
  }
}

const identifierFor = (room) => JSON.stringify({ channel: 'ChatRoomChannel', room });
const subscribe = (identifier) => ({ command: 'subscribe', identifier });
const confirmation = (identifier) => ({ identifier, type: 'confirm_subscription' });

async function cable(settings = {}) {
  const { t } = await inMemory({ channels: [ChatRoomChannel] }, settings);
  const socket = await t.socket('/cable', { protocols: ['actioncable-v1-json', 'actioncable-unsupported'] });
  const frames = () => socket.messages.filter(({ type }: any) => type !== 'ping' && type !== 'welcome');
  return { socket, frames, broadcaster: t.app.container.resolve(Broadcaster) };
}

describe('actioncable-v1-json', () => {
  it('is agreed on, and begins with a welcome and goes on with pings', async () => {
    const time = stopClock('2031-01-01T00:00:00Z');
    const { socket } = await cable();
    expect([socket.protocol, await socket.receive()]).toEqual(['actioncable-v1-json', { type: 'welcome' }]);
    await time.advance('3s');
    expect(await socket.receive()).toEqual({
      type: 'ping',
      message: Date.parse('2031-01-01T00:00:03Z') / 1000,
    });
  });

  it('echoes identifiers byte for byte, and tells apart two spellings of one', async () => {
    const { socket, frames, broadcaster } = await cable();
    const spellings = [
      '{ "room" : "\\u00e9\u2028\\"",\n"channel":"ChatRoomChannel", "n": 1.0 }',
      identifierFor('é\u2028"'),
    ];
    for (const identifier of spellings) await socket.send(subscribe(identifier));
    broadcaster.broadcast('room:é\u2028"', { a: 1 });
    await socket.settled();
    expect(frames()).toEqual([
      ...spellings.map(confirmation),
      ...spellings.map((identifier) => ({ identifier, message: { a: 1 } })),
    ]);
  });

  it('makes one subscription of two commands, and confirms again only one that came after the first confirmation', async () => {
    const [{ socket, frames, broadcaster }, identifier, opening] = [
      await cable(),
      identifierFor('a'),
      gate(),
    ];
    slow = opening;
    const sent = [socket.send(subscribe(identifier)), socket.send(subscribe(identifier))];
    await new Promise((resolve) => socket.$link.client.once('pong', () => setImmediate(resolve)));
    opening.open();
    await Promise.all(sent);
    expect(frames()).toEqual([confirmation(identifier)]);
    await socket.send(subscribe(identifier));
    broadcaster.broadcast('room:a', 'once');
    await socket.settled();
    expect([subscribed, frames().slice(1)]).toEqual([
      1,
      [confirmation(identifier), { identifier, message: 'once' }],
    ]);
  });

  it('keeps the order of commands that are sent without waiting', async () => {
    const [{ socket, frames }, identifier] = [await cable(), identifierFor('a')];
    const speak = (text) => ({
      command: 'message',
      identifier,
      data: JSON.stringify({ action: 'speak', text }),
    });
    const leave = { command: 'unsubscribe', identifier };
    const commands = [
      subscribe(identifier),
      speak('one'),
      leave,
      leave,
      speak('lost'),
      subscribe(identifier),
    ];
    await Promise.all(
      [...commands, { ...speak(''), data: { action: 'speak', text: 'two' } }].map((one) => socket.send(one)),
    );
    expect(frames()).toMatchObject([
      confirmation(identifier),
      { message: 'one' },
      { identifier, message: { error: { code: 'E_NOT_SUBSCRIBED' } } },
      confirmation(identifier),
      { message: 'two' },
    ]);
  });

  it.each([
    [identifierFor('locked'), undefined],
    ['{"channel":"Nothing"}', 'E_UNKNOWN_CHANNEL'],
    ['{"channel":"constructor"}', 'E_UNKNOWN_CHANNEL'],
    ['{"channel":1}', 'E_MALFORMED_BODY'],
    ['nonsense', 'E_MALFORMED_BODY'],
    [identifierFor('x'.repeat(20_000)), 'E_MALFORMED_BODY'],
  ])('rejects the subscription %#, and stays connected', async (identifier, code) => {
    const { socket, frames } = await cable();
    await socket.send(subscribe(identifier));
    await socket.send(subscribe(identifierFor('a')));
    expect(frames()).toEqual([
      { identifier, type: 'reject_subscription', error: code && expect.objectContaining({ code }) },
      confirmation(identifierFor('a')),
    ]);
  });

  it('rejects a subscription past limits.subscriptions, until another ends', async () => {
    const { socket, frames } = await cable({ limits: { subscriptions: 2 } });
    for (const room of 'abc') await socket.send(subscribe(identifierFor(room)));
    await socket.send({ command: 'unsubscribe', identifier: identifierFor('a') });
    await socket.send(subscribe(identifierFor('c')));
    expect(frames().slice(2)).toMatchObject([
      { error: { code: 'E_TOO_MANY_SUBSCRIPTIONS' } },
      confirmation(identifierFor('c')),
    ]);
  });

  it.each([
    ['nonsense', /not valid JSON/],
    ['null', /needs a command/],
    [{ command: 'dance', identifier: '{}' }, /needs a command/],
    [{ command: 'subscribe', identifier: {} }, /needs an identifier/],
  ])('disconnects a client that sends %j, with the cause', async (message, cause) => {
    const { socket, frames } = await cable();
    await socket.send(message);
    expect(frames()).toEqual([{ type: 'disconnect', reason: 'invalid_request', reconnect: false }]);
    expect(await socket.closed).toEqual({ code: 1008, reason: expect.stringMatching(cause) });
  });

  it('tells a refused client not to reconnect, but not one that met a failure', async () => {
    class Connection extends BaseConnection {
      connect() {
        if (this.request.queryParams.false) return false;
        throw this.request.queryParams.down ? new Error('The database is down') : new Unauthorized();
      }
    }
    const { t } = await inMemory({ channels: [ChatRoomChannel], connection: Connection });
    for (const path of ['/cable', '/cable?false=1']) {
      const socket = await t.socket(path);
      await socket.send(subscribe(identifierFor('a')));
      expect([socket.messages, subscribed]).toEqual([
        [{ type: 'disconnect', reason: 'unauthorized', reconnect: false }],
        0,
      ]);
    }
    await expect(t.socket('/cable?down=1')).rejects.toMatchObject({ status: 500 });
  });
});

describe('a channel in raw JSON', () => {
  it.each(['ChatRoomChannel', 'chat-room', 'chat_room'])(
    'is at /cable/%s, with its query for parameters',
    async (name) => {
      const { url, app } = await live({ channels: [ChatRoomChannel] });
      const { ws, next, json } = await dial(`${url}/cable/${name}?room=a`);
      for (const message of ['{"action":"speak","text":"Hi"}', '{"action":"speak"}', 'nonsense'])
        ws.send(message);
      expect([await next(), await json(), await json()]).toMatchObject([
        '"Hi"',
        { error: { status: 422 } },
        { error: { status: 400 } },
      ]);
      app.container.resolve(Broadcaster).broadcast('room:a', { n: 1 });
      expect(await next()).toBe('{"n":1}');
    },
  );

  it('closes when it is rejected, and is not found under another name', async () => {
    const { t } = await inMemory({ channels: [ChatRoomChannel] });
    const [locked, invalid] = [
      await t.socket('/cable/chat-room?room=locked'),
      await t.socket('/cable/chat-room'),
    ];
    expect([(await locked.closed).code, locked.messages]).toEqual([1008, []]);
    expect([(await invalid.closed).code, invalid.messages]).toMatchObject([
      1008,
      [{ error: { status: 422 } }],
    ]);
    await expect(t.socket('/cable/other')).rejects.toMatchObject({ status: 404 });
  });
});
