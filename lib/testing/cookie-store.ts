import { parseSetCookie } from 'cookie';
import { percentEncode } from '../http/url-encoded';
import { clock } from '../support/clock';

interface StoredCookie {
  readonly name: string;
  readonly value: string;
  readonly path: string;
  readonly expires: number;
}

/** Keeps cookies between requests, by path and expiry, as a browser does for one site. */
export class CookieStore {
  private readonly cookies = new Map<string, StoredCookie>();

  receive(lines: readonly string[]): void {
    for (const line of lines) {
      const {
        name,
        value = '',
        path = '/',
        maxAge,
        expires,
      } = parseSetCookie(line, { decode: (raw) => raw });
      const expiry = maxAge === undefined ? (expires?.getTime() ?? Infinity) : clock.now() + maxAge * 1000;
      this.cookies.set(`${name};${path}`, { name, value, path, expires: expiry });
    }
  }

  /** @param given Cookies to send too, in place of any that are kept under their names. */
  headerFor(requestPath: string, given: Readonly<Record<string, string>> = {}): string | undefined {
    const sent = [...this.cookies.values()]
      .filter(
        ({ path, expires }) =>
          expires > clock.now() && `${requestPath}/`.startsWith(path.replace(/\/?$/, '/')),
      )
      .filter(({ name }) => !Object.hasOwn(given, name))
      .sort((a, b) => b.path.length - a.path.length)
      .map(({ name, value }) => `${name}=${value}`);
    const more = Object.entries(given).map(([name, value]) => `${name}=${percentEncode(value)}`);
    return [...sent, ...more].join('; ') || undefined;
  }

  clear(): void {
    this.cookies.clear();
  }
}
