import { singleton } from 'tsyringe';
import { toJson } from '../http/json';
import { sealCookie, signature, unsealCookie } from '../http/seal';
import { clock } from '../support/clock';
import { type Duration, toMilliseconds } from '../support/duration';
import { rule } from '../support/option-rules';
import { Application } from './application';

export interface SignOptions {
  /** What the token is for, such as `'password reset'`. It is good for no other purpose. */
  purpose: string;
  expiresIn: Duration;
}

const checkPurpose = rule('a string that is not empty', (value) => typeof value === 'string' && value !== '');

/**
 * Makes tokens that expire and cannot be forged, from the application's secret. Inject it.
 *
 * @example
 * const token = signer.sign(user.id, { purpose: 'sign-in', expiresIn: '7d' });
 * const id = signer.verify<number>(token, { purpose: 'sign-in' });
 */
@singleton()
export class Signer {
  readonly #keys: readonly Buffer[];

  constructor(app: Application) {
    app.requireSecret('Signer');
    this.#keys = app.$configuration.policy.keys.keysFor('signed token');
  }

  /** A token that holds any JSON value, and needs no escaping in a URL or a header. Its bearer can read the value. */
  sign(value: unknown, { purpose, expiresIn }: SignOptions): string {
    checkPurpose(purpose, "A token's purpose");
    const expiry = Math.min(
      clock.now() + toMilliseconds(expiresIn, "A token's expiresIn"),
      Number.MAX_SAFE_INTEGER,
    );
    return sealCookie(signature, this.#keys[0]!, purpose, toJson(value), expiry);
  }

  /** The token's value. Undefined if it has expired, was changed, or was made for another purpose. */
  verify<T = unknown>(token: string, { purpose }: Pick<SignOptions, 'purpose'>): T | undefined {
    checkPurpose(purpose, "A token's purpose");
    const text = typeof token === 'string' ? unsealCookie(signature, this.#keys, purpose, token) : undefined;
    return text === undefined ? undefined : (JSON.parse(text) as T);
  }
}
