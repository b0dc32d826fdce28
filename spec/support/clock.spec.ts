import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as realSleep } from 'node:timers/promises';
import { clock } from '../../lib/support/clock';
import { later } from '../fixtures/apps';
import { stopClock } from '../fixtures/clock';

describe("under an app's fake timers, the clock", () => {
  it('tells their date, and keeps its own timers running', async () => {
    jest.useFakeTimers({ now: 5000 });
    later(() => jest.useRealTimers());
    const start = clock.monotonic();
    await Promise.all([clock.sleep(2), new Promise<void>((resolve) => clock.setTimeout(resolve, 2))]);
    expect(clock.now()).toBe(5000);
    expect(clock.monotonic()).toBeGreaterThan(start);
  });
});

describe('a stopped clock', () => {
  it('fires timers only as it is moved on, in order, and in the context that set them', async () => {
    const time = stopClock(0);
    const storage = new AsyncLocalStorage();
    const fired: unknown[] = [];
    const note = () => void fired.push(`${storage.getStore()} ${clock.now()}`);
    const start = clock.monotonic();
    storage.run('timeout', () => clock.setTimeout(note, 3));
    const interval = storage.run('interval', () => clock.setInterval(note, 2));
    clock.clearTimeout(clock.setTimeout(note, 1));
    await realSleep(10);
    expect(fired).toEqual([]);

    await time.advance(5);
    clock.clearInterval(interval);
    await time.advance('1h');
    expect(fired).toEqual(['interval 2', 'timeout 3', 'interval 4']);
    expect(clock.monotonic() - start).toBe(3_600_005);
  });

  it('puts off a timeout that is refreshed, and ends a sleep that is aborted', async () => {
    const time = stopClock(0);
    const fired: number[] = [];
    const timer = clock.setTimeout(() => fired.push(clock.now()), 100);
    await time.advance(60);
    timer.refresh();
    await time.waitOut(100);
    expect(fired).toEqual([160]);

    const control = new AbortController();
    const sleeping = clock.sleep(100, control.signal);
    control.abort(new Error('Enough'));
    await expect(sleeping).rejects.toThrow('Enough');
  });

  it('is real again in the next test', () => {
    expect(clock.now()).toBeGreaterThan(Date.parse('2020-01-01'));
  });
});
