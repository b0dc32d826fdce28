import { clock } from '../support/clock';
import type { LogFields, Severity } from './log-entry';
import { errorSnapshots } from './snapshot';

// Controls, Unicode's line separators, and the marks that reorder text on screen.
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const NEEDS_QUOTES = /^$|[\s"=\p{Cc}]/u;
const STACK_FRAME = /^\s+at /;

const [BOLD, DIM, RED, GREEN, YELLOW, BLUE, MAGENTA, CYAN] = [1, 2, 31, 32, 33, 34, 35, 36];
const LEVEL_STYLES = { trace: DIM, debug: BLUE, info: GREEN, warn: YELLOW, error: RED, fatal: MAGENTA };

type Paint = (style: number, text: string) => string;
type ErrorFields = LogFields & { stack: string };

const inColour: Paint = (style, text) => `\x1b[${style}m${text}\x1b[0m`;
const plain: Paint = (_style, text) => text;

/** Text that stays on its line and cannot command a terminal. */
export function escapeControls(text: string): string {
  return text.replace(
    UNSAFE,
    (character) => SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function wantsColour(isTerminal: boolean, variables: NodeJS.ProcessEnv): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = variables;
  if (NO_COLOR) return false;
  if (FORCE_COLOR !== undefined) return FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
  return isTerminal && TERM !== 'dumb';
}

/** One line for people to read, followed by the indented stack of each error among the fields. */
export function formatText(level: Severity, message: string, fields: LogFields, colour: boolean): string {
  const paint = colour ? inColour : plain;
  const { tags, requestId, ...own } = fields;
  const [headline, rest] = isRequestLine(message, own) ? summarise(own, paint) : [[], own];
  const entries = Object.entries(rest);
  const line = [
    paint(DIM, clockTime(new Date(clock.now()))),
    paint(LEVEL_STYLES[level], level.toUpperCase().padEnd(5)),
    ...((tags ?? []) as string[]).map((tag) => paint(CYAN, `[${escapeControls(tag)}]`)),
    escapeControls(message),
    ...headline,
    ...entries.filter(([, value]) => !isErrorSnapshot(value)).map((entry) => pair(entry, paint)),
    ...(requestId === undefined ? [] : [paint(DIM, `requestId=${show(requestId)}`)]),
  ].join(' ');
  const stacks = entries.flatMap(([key, value]) =>
    isErrorSnapshot(value) ? errorLines(show(key), value, paint) : [],
  );
  return `${[line, ...stacks].join('\n')}\n`;
}

function clockTime(date: Date): string {
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}

function show(value: unknown): string {
  const isBare = typeof value === 'string' && !NEEDS_QUOTES.test(value);
  return escapeControls(isBare ? value : JSON.stringify(value));
}

function pair([key, value]: [string, unknown], paint: Paint): string {
  return paint(DIM, `${show(key)}=`) + show(value);
}

function isRequestLine(message: string, { method, path, status, duration }: LogFields): boolean {
  return (
    message === 'Request completed' &&
    typeof method === 'string' &&
    typeof path === 'string' &&
    typeof status === 'number' &&
    typeof duration === 'number'
  );
}

/** Gives `GET /users/1 200 in 1.2ms (UsersController#show)`, and the fields that this leaves. */
function summarise(fields: LogFields, paint: Paint): [string[], LogFields] {
  const { method, path, status, duration, ...others } = fields;
  const { controller, action, ...rest } = others;
  const [code, milliseconds] = [status as number, duration as number];
  const parts = [
    paint(BOLD, `${show(method)} ${show(path)}`),
    paint(code >= 500 ? RED : code >= 400 ? YELLOW : code >= 300 ? CYAN : GREEN, String(code)),
    `in ${Number(milliseconds.toFixed(milliseconds < 1 ? 2 : 1))}ms`,
  ];
  if (controller == null || action == null) return [parts, others];
  return [[...parts, `(${show(controller)}#${show(action)})`], rest];
}

function isErrorSnapshot(value: unknown): value is ErrorFields {
  return errorSnapshots.has(value as object) && typeof (value as LogFields).stack === 'string';
}

function errorLines(label: string, error: ErrorFields, paint: Paint): string[] {
  const { name, message, stack, ...properties } = error;
  const text = typeof message === 'string' ? message : '';
  // The stack repeats the message, whose own lines must not pass for frames.
  const frames = stack
    .slice(stack.includes(text) ? stack.indexOf(text) + text.length : 0)
    .split('\n')
    .filter((line) => STACK_FRAME.test(line));
  const pairs: string[] = [];
  const inner: string[] = [];
  for (const [key, value] of Object.entries(properties)) {
    const items: unknown[] = Array.isArray(value) && value.length > 0 ? value : [value];
    if (items.every(isErrorSnapshot))
      inner.push(...items.flatMap((item) => errorLines(show(key), item, paint)));
    else if (!repeatsMessage(key, value, text)) pairs.push(pair([key, value], paint));
  }
  return [
    [`${label}:`, paint(RED, `${show(name ?? 'Error')}: ${escapeControls(text)}`), ...pairs].join(' '),
    ...frames.map((frame) => paint(DIM, `  ${escapeControls(frame.trim())}`)),
    ...inner,
  ].map((line) => `  ${line}`);
}

function repeatsMessage(key: string, value: unknown, message: string): boolean {
  return (key === 'code' || key === 'detail') && typeof value === 'string' && message.includes(value);
}
