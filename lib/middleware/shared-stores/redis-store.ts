import { clock } from '../../support/clock';
import { isDuration, toMilliseconds, type Duration } from '../../support/duration';
import { isObject, rule, shape, text } from '../../support/option-rules';
import { TarsierError } from '../../support/tarsier-error';
import type { MiddlewareHost } from '../middleware';
import type { RateLimitCount, RateLimiter, RateLimitStore } from '../rate-limit-store';
import { chooseRedisUrl } from './redis-connection';
import { RedisLink, type RedisClient } from './redis-link';

export interface RedisStoreOptions {
  /** `redis://` or, with TLS, `rediss://`. By default `REDIS_URL`. */
  url?: string;
  /** An ioredis client of your own, in place of `url`. It is yours to close. */
  client?: RedisClient;
  /** Keeps apart the apps that share a Redis. Default `'tarsier:'`. */
  prefix?: string;
  /** How long a request waits for Redis. Default `'500ms'`. */
  timeout?: Duration;
}

const KEY_FORMAT = 'rate:v1';

// The time left comes from Redis, so the clocks of the machines need not agree.
const COUNT_HIT = `
local count = redis.call('INCR', KEYS[1])
if redis.call('PTTL', KEYS[1]) < 0 then redis.call('PEXPIRE', KEYS[1], ARGV[1]) end
return {count, redis.call('PTTL', KEYS[1])}`;

const checkOptions = shape<RedisStoreOptions>({
  url: text,
  client: rule(
    'an ioredis client',
    (value) => isObject(value) && typeof value.eval === 'function' && typeof value.status === 'string',
  ),
  prefix: text,
  timeout: rule("a duration such as '500ms'", (value) => isDuration(value) && toMilliseconds(value, '') > 0),
});

/**
 * Counts in Redis, so that a limit holds across machines. While Redis is down, `onStoreError` decides at once.
 *
 * @example
 * rateLimit({ limit: 100, window: '1m', store: redisStore() });
 */
export function redisStore(options: RedisStoreOptions = {}): RateLimitStore {
  checkOptions(options, 'redisStore');
  const { url, client, prefix = 'tarsier:' } = options;
  if (url && client)
    throw new TarsierError('E_INVALID_SETTING', 'redisStore() takes url or client, not both.');
  const timeout = toMilliseconds(options.timeout ?? '500ms', 'redisStore.timeout');
  let link: RedisLink | undefined;
  let users = 0;

  return {
    open(app: MiddlewareHost): void {
      link ??= client
        ? new RedisLink(client, timeout)
        : RedisLink.to(chooseRedisUrl(url, app.variables, 'redisStore', '{ url } or { client }'), timeout);
      users++;
    },

    async hit(key: string, { name, window }: RateLimiter): Promise<RateLimitCount> {
      if (!link) throw new TarsierError('E_REDIS_UNAVAILABLE', 'No open application uses this redisStore().');
      const reply = await link.run(COUNT_HIT, `${prefix}${KEY_FORMAT}:${name}:${key}`, window);
      const [count, left] = reply as [number | string, number | string];
      return { count: Number(count), resetAt: clock.now() + Number(left) };
    },

    close(): void {
      if (--users > 0) return;
      link?.close();
      link = undefined;
    },
  };
}
