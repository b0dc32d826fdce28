import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Exchange } from '../http/exchange';
import { Request } from '../http/request';
import type { MiddlewareEntry } from '../middleware/middleware';
import type { ErrorContext, ErrorReporting } from '../observability/error-reporting';
import { currentScope, runInScope } from '../observability/scope';
import type { MountableApp } from '../routing/definition';
import type { Address, Engine } from '../server/engine';
import type { Supervisor } from '../server/workers/supervisor';
import { clock } from '../support/clock';
import { TarsierError } from '../support/tarsier-error';
import { workerAssignment } from '../support/worker-channel';
import type { Application } from './application';
import type { Assembly } from './assembly';
import { compilePipeline, createErrorReporting } from './compilation';
import type { Configuration } from './configuration';
import { openApps } from './current-app';
import { DrainListeners } from './drain-listeners';
import type { Plugin } from './plugin';
import type { RequestPipeline } from './request-pipeline';
import { shutDown, type ClosingStep } from './shutdown';
import { Run } from './work';

export interface BootInput {
  readonly assembly: Assembly;
  readonly plugins: readonly Plugin[];
  readonly middleware: readonly MiddlewareEntry[];
  /** The app to run in place of a mounted one. */
  readonly standIn: (mounted: MountableApp) => MountableApp;
}

export interface CloseOptions {
  /** Milliseconds, if fewer than `shutdownTimeout` allows. */
  readonly within?: number;
  /** For how many milliseconds an idle connection may still bring a request. */
  readonly idleGrace?: number;
}

/** A worker is done before its primary, which has to keep to the same timeout. */
const WORKER_SHARE = 0.9;
const SUPERVISOR_SHARE = 0.97;

export function closedError(): TarsierError {
  return new TarsierError('E_APP_CLOSED', 'The application has been closed. Make another with createApp().');
}

/** An application's way from boot to shutdown, and what is open at each point. */
export class Lifecycle {
  /** Serves an exchange. Undefined until the boot has succeeded. */
  handle: ((exchange: Exchange) => void) | undefined;
  address: Address | undefined;
  readonly engines: Engine[] = [];
  /** Defined in the primary process of a server with workers. */
  supervisor: Supervisor | undefined;
  /** Each hears that the shutdown has begun, and is given its outcome. */
  readonly closingListeners = new Set<(outcome: Promise<boolean>) => void>();
  readonly drainListeners = new DrainListeners((error) =>
    this.report(error, { source: 'shutdown', step: 'An onDrain listener' }),
  );
  /** Called once everything has started. They must not throw. */
  readonly bootListeners: Array<() => void> = [];
  private booting: Promise<void> | undefined;
  private closing: Promise<boolean> | undefined;
  private assembly: Assembly | undefined;
  private pipeline: RequestPipeline | undefined;
  private errors: ErrorReporting | undefined;
  private readonly closeListeners: ClosingStep[] = [];
  private readonly started: Plugin[] = [];

  constructor(
    private readonly app: Application,
    private readonly configuration: () => Configuration,
  ) {}

  get draining(): boolean {
    return this.closing !== undefined;
  }

  get hasBegun(): boolean {
    return this.booting !== undefined;
  }

  /** How many milliseconds this process has for closing. */
  get timeout(): number {
    const timeout = this.configuration().shutdownTimeout;
    return workerAssignment() ? timeout * WORKER_SHARE : timeout;
  }

  onClose(name: string, run: () => unknown): void {
    this.closeListeners.unshift({ name, run });
  }

  report(error: unknown, context: ErrorContext): void {
    if (this.errors) this.errors.report(error, context);
    else this.app.logger.error('Unhandled error', { ...context, error });
  }

  boot(prepare: () => BootInput): Promise<void> {
    if (this.closing) return Promise.reject(closedError());
    return (this.booting ??= this.inScope(() => this.start(prepare)));
  }

  /** Says whether everything closed in time and without error. */
  close(options: CloseOptions = {}): Promise<boolean> {
    if (this.closing) return this.closing;
    const closing = (this.closing = this.inScope(async () => {
      // A plugin may call this from `start`, before `boot` has stored its promise.
      await Promise.resolve();
      // Nothing is open, and the settings may be what failed.
      if (!this.assembly && !this.supervisor) return true;
      return this.release(options, this.booting);
    }));
    for (const listener of this.closingListeners) listener(closing);
    return closing;
  }

  /** Whether the shutdown waits for the request or job that is asking, which therefore cannot wait for the shutdown. */
  async waitsForCaller(): Promise<boolean> {
    const { app, work } = currentScope() ?? {};
    if (app !== this.app || !(work instanceof Request || work instanceof Run)) return false;
    // Work that does not await the answer may be over by then.
    await nextTurn();
    if (work instanceof Run) return work.holdsShutdown;
    return this.pipeline?.isRunning(work as Request) ?? false;
  }

  private inScope<T>(work: () => T): T {
    return runInScope({ app: this.app, work: undefined, log: undefined }, work);
  }

  private async start(prepare: () => BootInput): Promise<void> {
    const { app } = this;
    const { assembly, plugins, middleware, standIn } = prepare();
    const configuration = this.configuration();
    const mounted = new Map<MountableApp, MountableApp>();
    const adopt = (child: MountableApp): MountableApp['handler'] => {
      if (!mounted.has(child)) mounted.set(child, standIn(child));
      return mounted.get(child)!.handler;
    };

    this.assembly = assembly;
    try {
      const errors = (this.errors = createErrorReporting(configuration, assembly.injector));
      this.pipeline = compilePipeline({ app, configuration, assembly, middleware, errors, adopt });
      for (const plugin of plugins) {
        await plugin.start?.(app);
        this.started.unshift(plugin);
        if (this.draining) throw closedError();
      }
      for (const child of mounted.values()) {
        if (app.$purpose !== 'own') (child as Partial<Application>).$useFor?.(app.$purpose);
        await child.boot();
        openApps.delete(child as Application);
        this.drainListeners.add((cutOff) => (child as Partial<Application>).$drain?.(cutOff));
        this.onClose('A mounted app', () => child.close());
        if (this.draining) throw closedError();
      }
    } catch (error) {
      await this.release({}, undefined);
      throw error;
    }
    this.handle = this.pipeline.handle;
    openApps.add(app);
    for (const listener of this.bootListeners.splice(0)) listener();
  }

  /** Closes what is open. A boot that outlasts the shutdown calls this again, for what it opened meanwhile. */
  private async release(options: CloseOptions, booting: Promise<void> | undefined): Promise<boolean> {
    const { logger } = this.configuration();
    const start = clock.monotonic();
    const timeout = Math.min(this.timeout, options.within ?? Infinity);
    const workersClosed = this.supervisor ? await this.supervisor.stop(timeout * SUPERVISOR_SHARE) : true;
    const clean = await shutDown({
      timeout: timeout - (clock.monotonic() - start),
      idleGrace: options.idleGrace ?? 0,
      engines: this.engines,
      listeners: this.drainListeners,
      idle: async () => {
        await booting?.catch(() => {});
        await this.pipeline?.idle();
      },
      steps: () => this.takeSteps(),
      logger,
      report: (error, step) => this.report(error, { source: 'shutdown', step }),
    });
    openApps.delete(this.app);
    return clean && workersClosed;
  }

  /** Services close before the plugins, whose connections they may still need. */
  private takeSteps(): ClosingStep[] {
    const { app } = this;
    const disposers = this.assembly?.injector.takeDisposers() ?? [];
    this.handle = undefined;
    // Once while a report under way still has its services, and again for the errors of closing those.
    const flushReports = { name: 'An error reporter', run: () => this.errors?.flush() };
    return [
      flushReports,
      ...this.closeListeners.splice(0),
      ...disposers.map(({ name, dispose }) => ({ name, run: dispose })),
      ...this.started
        .splice(0)
        .map((plugin) => ({ name: `The plugin '${plugin.name}'`, run: () => plugin.stop?.(app) })),
      flushReports,
      { name: 'The log', run: () => app.logger.flush() },
    ];
  }
}
