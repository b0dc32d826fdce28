import type { Logger } from '../observability/logger';
import type { SpanPoint } from '../observability/span';
import { type Awaitable, isThenable } from '../support/awaitable';
import { clock } from '../support/clock';
import type { DatabaseSettings } from './settings';
import { abridged } from './sql-text';

/** Logs statements and wraps them in spans. It never sees their values, any of which may be a secret. */
export class QueryWatcher {
  private readonly logs: boolean;

  constructor(
    private readonly settings: DatabaseSettings,
    private readonly log: Logger,
    private readonly spans: SpanPoint,
  ) {
    this.logs = log.isEnabled('debug');
  }

  get active(): boolean {
    return this.logs || this.spans.observed;
  }

  watch<T>(sql: string, work: () => Awaitable<T>): Awaitable<T> {
    const logged = this.logs ? () => this.timed(sql, work) : work;
    const { dialect, database } = this.settings;
    return this.spans.observed ? this.spans.run({ dialect, sql, database }, logged) : logged();
  }

  private timed<T>(sql: string, work: () => Awaitable<T>): Awaitable<T> {
    const start = clock.monotonic();
    const write = (fields?: Record<string, unknown>): void => {
      const duration = Math.round((clock.monotonic() - start) * 100) / 100;
      this.log.debug(abridged(sql), { duration, ...fields });
    };
    const succeeded = (value: T): T => {
      write();
      return value;
    };
    const failed = (error: unknown): never => {
      write({ failed: (error as { code?: unknown }).code ?? true });
      throw error;
    };
    let result: Awaitable<T>;
    try {
      result = work();
    } catch (error) {
      return failed(error);
    }
    return isThenable(result) ? result.then(succeeded, failed) : succeeded(result);
  }
}
