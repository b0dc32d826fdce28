import { clock } from '../support/clock';
import { lazyModule } from '../support/lazy-module';

const crypto = lazyModule<typeof import('node:crypto')>('node:crypto');

/** Protects text together with a label that is not stored in it but must be the same to open it. */
export interface Seal {
  close(key: Buffer, label: string, text: string): string;
  open(key: Buffer, label: string, payload: string): string | undefined;
}

function mac(key: Buffer, label: string, encoded: string): string {
  return crypto().createHmac('sha256', key).update(`${label}\n${encoded}`).digest('base64url');
}

/** `<text>.<HMAC-SHA-256>`, both in base64url. */
export const signature: Seal = {
  close(key, label, text) {
    const encoded = Buffer.from(text).toString('base64url');
    return `${encoded}.${mac(key, label, encoded)}`;
  },
  open(key, label, payload) {
    const encoded = payload.slice(0, Math.max(0, payload.indexOf('.')));
    const expected = Buffer.from(`${encoded}.${mac(key, label, encoded)}`);
    const given = Buffer.from(payload);
    const genuine = given.length === expected.length && crypto().timingSafeEqual(given, expected);
    return genuine ? Buffer.from(encoded, 'base64url').toString() : undefined;
  },
};

const NONCE = 12;
const TAG = 16;

/** Nonce, AES-256-GCM ciphertext and tag, together in base64url. */
export const encryption: Seal = {
  close(key, label, text) {
    const nonce = crypto().randomBytes(NONCE);
    const cipher = crypto().createCipheriv('aes-256-gcm', key, nonce).setAAD(Buffer.from(label));
    return Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()]).toString(
      'base64url',
    );
  },
  open(key, label, payload) {
    const bytes = Buffer.from(payload, 'base64url');
    // Decoding forgives stray characters, which would give one value many spellings.
    if (bytes.length < NONCE + TAG || bytes.toString('base64url') !== payload) return undefined;
    const decipher = crypto().createDecipheriv('aes-256-gcm', key, bytes.subarray(0, NONCE));
    decipher.setAAD(Buffer.from(label)).setAuthTag(bytes.subarray(-TAG));
    try {
      return Buffer.concat([decipher.update(bytes.subarray(NONCE, -TAG)), decipher.final()]).toString();
    } catch {
      return undefined;
    }
  },
};

const ENVELOPE = /^v1\.(\d{1,16})\.(.+)$/;

/** `v1.<expiry in milliseconds since the epoch, or 0>.<payload>`. The version, expiry and name are authenticated. */
export function sealCookie(seal: Seal, key: Buffer, name: string, text: string, expiry?: number): string {
  const head = `v1.${expiry === undefined ? 0 : Math.max(1, expiry)}`;
  return `${head}.${seal.close(key, `${head}.${name}`, text)}`;
}

/** Undefined if the value has expired, was changed, or was made for another name or with none of the keys. */
export function unsealCookie(
  seal: Seal,
  keys: readonly Buffer[],
  name: string,
  value: string,
): string | undefined {
  const [, expiry, payload] = ENVELOPE.exec(value) ?? [];
  if (payload === undefined || (expiry !== '0' && Number(expiry) <= clock.now())) return undefined;
  for (const key of keys) {
    const text = seal.open(key, `v1.${expiry}.${name}`, payload);
    if (text !== undefined) return text;
  }
  return undefined;
}
