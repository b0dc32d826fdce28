import { clock } from '../support/clock';

/** From the most detailed to none at all. */
export const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'] as const;

/** The least severity that is logged. */
export type LogLevel = (typeof LOG_LEVELS)[number];

/** The level of a line. */
export type Severity = Exclude<LogLevel, 'silent'>;

export type LogFields = Record<string, unknown>;

/** One line, as a function given as `logSink` receives it. The fields are redacted, and fit for JSON. */
export interface LogEntry {
  level: Severity;
  /** ISO 8601, in UTC. */
  time: string;
  message: string;
  requestId?: string;
  tags?: readonly string[];
  [field: string]: unknown;
}

/** Where a logger's lines go. */
export interface LogOutput {
  /** @param fields Plain, redacted data that the output may keep or change. */
  write(level: Severity, message: string, fields: LogFields): void;
  /** Never rejects. Gives no promise when there is nothing to wait for. */
  flush(): Promise<void> | undefined;
}

let lastMillisecond = Number.NaN;
let lastTimestamp = '';

/** Formatting a date costs as much as the rest of a line, and a busy server logs many lines a millisecond. */
export function timestamp(): string {
  const now = clock.now();
  if (now !== lastMillisecond) {
    lastMillisecond = now;
    lastTimestamp = new Date(now).toISOString();
  }
  return lastTimestamp;
}
