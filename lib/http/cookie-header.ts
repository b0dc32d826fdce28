import { clock } from '../support/clock';
import { toMilliseconds, type Duration } from '../support/duration';
import { lazyModule } from '../support/lazy-module';
import { messageOf, TarsierError } from '../support/tarsier-error';
import { emptyParams } from './nested-params';
import { percentEncode } from './url-encoded';

const cookie = lazyModule<typeof import('cookie')>('cookie');

/** Browsers drop a cookie whose name and value are longer than this, without a word. */
const MAX_COOKIE_BYTES = 4096;

export interface CookieOptions {
  /** How long it lasts. Without this or `expires`, until the browser closes. */
  maxAge?: Duration;
  expires?: Date;
  /** Default `/`. */
  path?: string;
  domain?: string;
  /** Default true. */
  httpOnly?: boolean;
  /** By default true over HTTPS and with the `forceSsl` setting. */
  secure?: boolean;
  /** Default `lax`. */
  sameSite?: 'lax' | 'strict' | 'none';
  partitioned?: boolean;
}

export function parseCookies(header: string | undefined): Record<string, string | undefined> {
  if (header === undefined) return emptyParams();
  const cookies = cookie().parse(header);
  delete cookies['__proto__'];
  return cookies;
}

/** When a cookie set now will expire, in milliseconds since the epoch. */
export function expiryOf(options: CookieOptions): number | undefined {
  if (options.maxAge === undefined) return options.expires?.getTime();
  return clock.now() + toMilliseconds(options.maxAge, "A cookie's maxAge");
}

/** The value of a Set-Cookie header. */
export function serializeCookie(
  name: string,
  value: string,
  options: CookieOptions,
  secure: boolean,
): string {
  const maxAge = options.maxAge && Math.ceil(toMilliseconds(options.maxAge, "A cookie's maxAge") / 1000);
  // Browsers refuse these kinds of cookie unless they are Secure.
  const needsSecure = options.sameSite === 'none' || options.partitioned || /^__(Host|Secure)-/i.test(name);
  let line: string;
  try {
    line = cookie().serialize(name, value, {
      ...options,
      maxAge,
      path: options.path ?? '/',
      httpOnly: options.httpOnly ?? true,
      sameSite: options.sameSite ?? 'lax',
      secure: options.secure ?? (secure || needsSecure),
      encode: percentEncode,
    });
  } catch (cause) {
    const reason = JSON.stringify(messageOf(cause));
    throw new TarsierError(
      'E_INVALID_COOKIE',
      `The cookie ${JSON.stringify(name)} cannot be set: ${reason}.`,
      {
        cause,
      },
    );
  }
  const size = line.indexOf(';');
  if (size <= MAX_COOKIE_BYTES) return line;
  throw new TarsierError(
    'E_COOKIE_TOO_LARGE',
    `The cookie '${name}' would be ${size} bytes, and browsers keep only ${MAX_COOKIE_BYTES}. Store the data elsewhere and keep its id in the cookie.`,
  );
}
