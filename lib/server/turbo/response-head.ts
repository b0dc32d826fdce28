import { STATUS_CODES } from 'node:http';
import type { HeaderLines } from '../../http/exchange';
import { checkHeaderValue } from '../../http/header-list';
import { clock } from '../../support/clock';
import { KEEP_ALIVE_MS } from '../node-engine';

export interface ResponseHead {
  readonly text: string;
  /** Whether a body follows whose length is not declared. */
  readonly chunked: boolean;
  /** Whether the connection ends with this response. */
  readonly closes: boolean;
}

export const LAST_CHUNK = '0\r\n\r\n';

const KEEP_ALIVE = `Connection: keep-alive\r\nKeep-Alive: timeout=${KEEP_ALIVE_MS / 1000}\r\n`;
const CLOSE = /\bclose\b/i;

const statusLines: (string | undefined)[] = new Array<undefined>(600);
let second = NaN;
let dateLine = '';

function currentDateLine(): string {
  const now = Math.floor(clock.now() / 1000);
  if (now !== second) dateLine = `Date: ${new Date((second = now) * 1000).toUTCString()}\r\n`;
  return dateLine;
}

/** The head that node:http would write, byte for byte. Throws on a value that could split the response. */
export function responseHead(
  method: string,
  status: number,
  headers: HeaderLines,
  isLast: boolean,
): ResponseHead {
  let text = (statusLines[status] ??= `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? 'unknown'}\r\n`);
  let chunked = method !== 'HEAD' && status !== 204 && status !== 304;
  let dated = false;
  let connection: string | undefined;
  for (let at = 0; at < headers.length; at += 2) {
    const name = headers[at] as string;
    const value = headers[at + 1]!;
    if (typeof value === 'string') text += `${name}: ${checkHeaderValue(name, value)}\r\n`;
    else for (const item of value) text += `${name}: ${checkHeaderValue(name, item)}\r\n`;
    if (name === 'content-length') chunked = false;
    else if (name === 'date') dated = true;
    else if (name === 'connection') connection = value as string;
    else if (name === 'keep-alive') connection ??= '';
  }
  if (!dated) text += currentDateLine();
  if (!connection) {
    text += isLast ? 'Connection: close\r\n' : connection === '' ? 'Connection: keep-alive\r\n' : KEEP_ALIVE;
  }
  text += chunked ? 'Transfer-Encoding: chunked\r\n\r\n' : '\r\n';
  return { text, chunked, closes: isLast || (connection !== undefined && CLOSE.test(connection)) };
}
