import { inspect } from 'node:util';
import { clock } from '../support/clock';
import { didYouMean } from '../support/suggestion';
import { TarsierError } from '../support/tarsier-error';
import type { Logger } from './logger';
import { observingMethods } from './observe';
import { runObserved, type Watcher } from './observed-run';
import type { Observer, Span, SpanPoint } from './span';

export type { Observer, Span, SpanPoint } from './span';

const SPAN_NAME = /^[^\s*]+$/;
// A broken observer fails on every span, which would drown the log.
const COMPLAINT_INTERVAL_MS = 60_000;

interface Subscription extends Watcher {
  readonly label: string;
  readonly patterns: readonly string[];
}

class Point implements SpanPoint {
  observed = false;
  private readonly watchers: Watcher[] = [];

  constructor(private readonly name: string) {}

  offer(subscription: Subscription): void {
    if (!subscription.patterns.some((pattern) => matches(pattern, this.name))) return;
    this.watchers.push(subscription);
    this.observed = true;
  }

  run<T>(attributes: Record<string, unknown>, work: (span: Span) => T): T {
    const span: Span = { name: this.name, attributes };
    return this.observed ? runObserved(this.watchers, span, work) : work(span);
  }
}

/**
 * An app's spans and their observers. A plugin uses it in `setup`, as `app.telemetry`.
 *
 * @example
 * const delivery = app.telemetry.declare('mail.deliver');
 * const deliver = (mail: Message) =>
 *   delivery.observed ? delivery.run({ to: mail.to }, () => send(mail)) : send(mail);
 */
export class Telemetry {
  private readonly points = new Map<string, Point>();
  private readonly subscriptions: Subscription[] = [];
  private sealed = false;

  constructor(private readonly logger: Logger) {}

  /** Makes a kind of span known to observers. The same name gives the same point. */
  declare(name: string): SpanPoint {
    if (typeof name !== 'string' || !SPAN_NAME.test(name)) {
      throw new TarsierError(
        'E_INVALID_SPAN_NAME',
        `A span needs a name without spaces or '*', such as 'mail.deliver', but got ${inspect(name)}.`,
      );
    }
    let point = this.points.get(name);
    if (point === undefined) {
      this.points.set(name, (point = new Point(name)));
      for (const subscription of this.subscriptions) point.offer(subscription);
    }
    return point;
  }

  /** Wraps the spans that match `pattern`, where `*` stands for any text. Earlier observers are outermost. */
  observe(pattern: string, observer: Observer): void {
    if (typeof pattern !== 'string' || typeof observer !== 'function') {
      throw new TarsierError(
        'E_INVALID_OBSERVER',
        "observe takes a pattern and a function, as in observe('http.*', (span, next) => next()).",
      );
    }
    this.subscribe(observer.name || 'An observer', [pattern], observer);
  }

  /** @internal Subscribes an object's `@Observe` methods. */
  addObservers(instance: object): void {
    const owner = instance.constructor.name;
    const methods = observingMethods(instance);
    if (methods.size === 0) {
      throw new TarsierError(
        'E_INVALID_OBSERVER',
        `${owner} is listed in telemetry, but observes nothing. Put @Observe('http.request') or the like on a method.`,
      );
    }
    for (const [method, patterns] of methods) {
      const observer = (instance as Record<string | symbol, Observer>)[method]!.bind(instance);
      this.subscribe(`${owner}#${String(method)}`, patterns, observer);
    }
  }

  /** @internal Ends the setup: refuses a pattern that matches no span, and any later observer. */
  seal(): void {
    const names = [...this.points.keys()].sort();
    for (const { label, patterns } of this.subscriptions) {
      const idle = patterns.find((pattern) => !names.some((name) => matches(pattern, name)));
      if (idle === undefined) continue;
      throw new TarsierError(
        'E_UNKNOWN_SPAN',
        `${label} observes '${idle}', which matches no span.${suggest(idle, names)} ` +
          `This app has: ${names.join(', ') || 'none'}. A plugin's spans exist only when it is in plugins.`,
      );
    }
    this.sealed = true;
  }

  private subscribe(label: string, patterns: readonly string[], observer: Observer): void {
    if (this.sealed) {
      throw new TarsierError(
        'E_LATE_OBSERVER',
        `${label} cannot start to observe '${patterns.join("', '")}' after boot. Add it in a plugin's setup, or to the telemetry setting.`,
      );
    }
    const [mayTellFailure, mayTellSkip] = [throttle(), throttle()];
    const subscription: Subscription = {
      label,
      patterns,
      observer,
      failed: (span, error) => {
        if (mayTellFailure())
          this.logger.error(`${label} failed while observing`, { span: span.name, error });
      },
      skipped: (span) => {
        if (!mayTellSkip()) return;
        this.logger.warn(
          `${label} did not call next() before it returned or awaited, so the work went ahead`,
          {
            span: span.name,
          },
        );
      },
    };
    this.subscriptions.push(subscription);
    for (const point of this.points.values()) point.offer(subscription);
  }
}

function matches(pattern: string, name: string): boolean {
  const pieces = pattern.split('*').map((piece) => piece.replace(/[\\^$.+?()[\]{}|]/g, '\\$&'));
  return new RegExp(`^${pieces.join('.*')}$`).test(name);
}

function suggest(pattern: string, names: readonly string[]): string {
  const wildcards = names.flatMap((name) => [name.replace(/[^.]+$/, '*'), name.replace(/^[^.]+/, '*')]);
  return didYouMean(pattern, [...names, ...wildcards]) || didYouMean(`${pattern}.*`, wildcards);
}

function throttle(): () => boolean {
  let quietUntil = 0;
  return () => {
    const now = clock.monotonic();
    if (now < quietUntil) return false;
    quietUntil = now + COMPLAINT_INTERVAL_MS;
    return true;
  };
}
