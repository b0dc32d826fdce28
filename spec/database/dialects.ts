import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect, type ConnectOptions, type Database, type Dialect } from 'tarsier/database';
import { Schema } from '../../lib/database/schema/schema';

const VARIABLES = { postgres: 'TEST_POSTGRES_URL', mysql: 'TEST_MYSQL_URL' };

/** False for a database or job store that this run's settings leave out. */
export const isInThisRun = (store: string): boolean =>
  (globalThis as any).SPEC_STORES?.includes(store) ?? true;

export interface Throwaway {
  readonly url: string;
  drop(): Promise<void>;
}

export interface DialectFixture {
  readonly dialect: Dialect;
  /** From `connect`, so models use it. There from the first `beforeAll` on. */
  readonly db: Database;
  readonly url: string;
  /** What a migration can do: `await on.schema.createTable('users', (t) => …)`. */
  readonly schema: Schema;
}

/** Runs a statement on the database that the dialect's variable names. */
async function onServer(url: string, sql: string) {
  const server = connect({ url });
  try {
    await server.execute(sql);
  } finally {
    await server.close();
  }
}

/** A database of its own, to drop afterwards. With `create: false` it is only a name that is free. */
export async function throwawayDatabase(dialect: Dialect, { create = true } = {}): Promise<Throwaway> {
  if (dialect === 'sqlite') {
    const folder = mkdtempSync(join(tmpdir(), 'tarsier-spec-'));
    return {
      url: `sqlite:${join(folder, 'spec.sqlite')}`,
      drop: async () => rmSync(folder, { recursive: true, force: true }),
    };
  }
  const server = process.env[VARIABLES[dialect]]!;
  const name = `tarsier_spec_${randomBytes(6).toString('hex')}`;
  if (create) await onServer(server, `create database ${name}`);
  const url = new URL(server);
  url.pathname = `/${name}`;
  const force = dialect === 'postgres' ? ' with (force)' : '';
  return { url: url.href, drop: () => onServer(server, `drop database if exists ${name}${force}`) };
}

export interface FixtureOptions {
  only?: Dialect[];
  /** A new database for every test, rather than one for the block. */
  fresh?: boolean;
  connect?: ConnectOptions;
}

/**
 * Declares the same specs for SQLite, and for PostgreSQL and MySQL where TEST_POSTGRES_URL and
 * TEST_MYSQL_URL are set, each in an empty database. With REQUIRE_ALL_DIALECTS=1 a missing URL fails.
 *
 * @example
 * describeEachDialect('users', (on) => {
 *   beforeAll(() => on.db.execute('create table users (id integer)'));
 * });
 */
export function describeEachDialect(
  title: string,
  specs: (on: DialectFixture) => void,
  options: FixtureOptions = {},
) {
  for (const dialect of options.only ?? (['sqlite', 'postgres', 'mysql'] as const)) {
    if (!isInThisRun(dialect)) continue;
    if (dialect !== 'sqlite' && !process.env[VARIABLES[dialect]]) {
      const declare = process.env.REQUIRE_ALL_DIALECTS === '1' ? it : it.skip;
      declare(`${title} on ${dialect}`, () => {
        throw new Error(`REQUIRE_ALL_DIALECTS is set, but ${VARIABLES[dialect]} is not.`);
      });
      continue;
    }
    describe(`${title} on ${dialect}`, () => {
      const fixture = { dialect } as { dialect: Dialect; db: Database; url: string; schema: Schema };
      let throwaway: Throwaway | undefined;
      (options.fresh ? beforeEach : beforeAll)(async () => {
        throwaway = await throwawayDatabase(dialect);
        fixture.url = throwaway.url;
        fixture.db = connect({ ...options.connect, url: throwaway.url });
        fixture.schema = new Schema(fixture.db);
      });
      specs(fixture);
      // Declared last, so that the specs' own clean-up still has the database.
      (options.fresh ? afterEach : afterAll)(async () => {
        await fixture.db?.close();
        await throwaway?.drop();
      });
    });
  }
}
