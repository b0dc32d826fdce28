import type { Request } from '../http/request';
import type { Response } from '../http/response';
import { andThen, isThenable, type Awaitable } from '../support/awaitable';
import { clock } from '../support/clock';
import { isDuration, toMilliseconds, type Duration } from '../support/duration';
import { ServiceUnavailable, TooManyRequests } from '../support/http-error';
import { lazyModule } from '../support/lazy-module';
import { callable, integer, isObject, oneOf, rule, shape } from '../support/option-rules';
import { messageOf } from '../support/tarsier-error';
import { channelToPrimary } from '../support/worker-channel';
import { clientNetwork } from './client-network';
import { memoryStore } from './memory-store';
import { defineMiddleware, type MiddlewareHost, type Next } from './middleware';
import type { RateLimitCount, RateLimiter, RateLimitStore } from './rate-limit-store';
import { workerStore } from './shared-stores/worker-store';

const crypto = lazyModule<typeof import('node:crypto')>('node:crypto');

type Key = string | number | null | undefined;

export interface RateLimitOptions {
  /** Requests for each key in a window. Default 100. */
  limit?: number;
  /** Default `'1m'`. */
  window?: Duration;
  /** Whose allowance a request spends. By default, and where it gives nothing, the client's address. */
  key?: (request: Request, response: Response) => Awaitable<Key>;
  /** Requests that are not counted. */
  skip?: (request: Request) => boolean;
  store?: RateLimitStore;
  /** Identifies the counts in a shared store. By default the limit, the window and the order of declaration. */
  name?: string;
  /** What becomes of a request that the store fails to count: it passes (the default), or gets a 503. */
  onStoreError?: 'allow' | 'refuse';
}

const checkOptions = shape<RateLimitOptions>({
  limit: integer(1),
  window: rule("a duration such as '30s'", (value) => isDuration(value) && toMilliseconds(value, '') > 0),
  key: callable,
  skip: callable,
  store: rule('an object with a hit method', (value) => isObject(value) && typeof value.hit === 'function'),
  name: rule(
    'letters, digits, dots and dashes',
    (value) => typeof value === 'string' && /^[\w.-]+$/.test(value),
  ),
  onStoreError: oneOf('allow', 'refuse'),
});

const LONGEST_KEY = 64;
const FAILURE_LOG_INTERVAL = 10_000;

/** The store of a limiter that names none. It is asked for once in each app. */
function defaultStore(): RateLimitStore {
  const primary = channelToPrimary();
  return primary ? workerStore(primary) : memoryStore();
}

/** What the limiters of one app have in common. */
class AppLimiters {
  private static readonly byApp = new WeakMap<MiddlewareHost, AppLimiters>();
  private readonly opened = new Set<RateLimitStore>();
  private readonly ordinals = new Map<string, number>();
  private fallback: RateLimitStore | undefined;

  private constructor(private readonly app: MiddlewareHost) {}

  static of(app: MiddlewareHost): AppLimiters {
    if (!this.byApp.has(app)) this.byApp.set(app, new AppLimiters(app));
    return this.byApp.get(app)!;
  }

  open(store: RateLimitStore = (this.fallback ??= defaultStore())): RateLimitStore {
    if (this.opened.has(store)) return store;
    this.opened.add(store);
    store.open?.(this.app);
    this.app.onClose(() => store.close?.());
    return store;
  }

  /** Every process builds its middleware in the same order, so they all arrive at the same name. */
  limiter({ limit = 100, window: length = '1m', name }: RateLimitOptions): RateLimiter {
    const window = toMilliseconds(length, 'rateLimit.window');
    const terms = `${limit}/${window}`;
    if (name !== undefined) return { name: `${name}/${terms}`, limit, window };
    const ordinal = (this.ordinals.get(terms) ?? 0) + 1;
    this.ordinals.set(terms, ordinal);
    return { name: `#${ordinal}/${terms}`, limit, window };
  }
}

function bounded(key: string): string {
  return key.length <= LONGEST_KEY
    ? key
    : `#${crypto().createHash('sha256').update(key).digest('base64url')}`;
}

/** The prefix keeps a key that a client chose from spending the allowance of someone's address. */
function storeKey(chosen: Key, request: Request): string {
  return bounded(chosen == null || chosen === '' ? clientNetwork(request.ip) : `=${chosen}`);
}

/** Answers 429 once a client has made `limit` requests within `window`. */
export const rateLimit = defineMiddleware('rateLimit', (options: RateLimitOptions = {}) => (app) => {
  checkOptions(options, 'rateLimit');
  const { key, skip, onStoreError = 'allow' } = options;
  const limiters = AppLimiters.of(app);
  const store = limiters.open(options.store);
  const limiter = limiters.limiter(options);
  const { limit } = limiter;
  const limitText = `${limit}`;
  let quietUntil = 0;

  function judge({ count, resetAt }: RateLimitCount, response: Response, next: Next): unknown {
    const headers = response.$headers;
    const remaining = Math.max(0, limit - count);
    const seconds = `${Math.max(1, Math.ceil((resetAt - clock.now()) / 1000))}`;
    // Of several limiters, the client hears from the one that will stop it first.
    const outer = headers.get('ratelimit-remaining');
    if (outer === undefined || remaining <= Number(outer)) {
      headers.setChecked('ratelimit-limit', limitText);
      headers.setChecked('ratelimit-remaining', `${remaining}`);
      headers.setChecked('ratelimit-reset', seconds);
    }
    if (count <= limit) return next();
    throw new TooManyRequests(`The rate limit is used up. Try again in ${seconds} s.`, {
      code: 'E_RATE_LIMITED',
      headers: { 'retry-after': seconds },
    });
  }

  function storeFailed(cause: unknown, next: Next): unknown {
    if (clock.now() >= quietUntil) {
      quietUntil = clock.now() + FAILURE_LOG_INTERVAL;
      app.logger.error('The rate limit store failed', { reason: messageOf(cause), onStoreError });
    }
    if (onStoreError === 'allow') return next();
    throw new ServiceUnavailable('The rate limit cannot be checked. Try again shortly.', {
      code: 'E_RATE_LIMIT_UNAVAILABLE',
      headers: { 'retry-after': '1' },
      cause,
    });
  }

  function spend(counted: string, response: Response, next: Next): unknown {
    let result: Awaitable<RateLimitCount>;
    try {
      result = store.hit(counted, limiter);
    } catch (error) {
      return storeFailed(error, next);
    }
    if (!isThenable(result)) return judge(result, response, next);
    return result.then(
      (count) => judge(count, response, next),
      (error) => storeFailed(error, next),
    );
  }

  return (request, response, next) => {
    if (skip?.(request) === true) return next();
    if (!key) return spend(storeKey(undefined, request), response, next);
    return andThen(key(request, response), (chosen) => spend(storeKey(chosen, request), response, next));
  };
});
