import { once } from 'node:events';
import { until } from '../fixtures/apps';
import { jsonLines, start } from './child-process';

const withLogger = (script, options = '', variables = {}) =>
  start(
    `const { Logger } = require('./lib/observability/logger');
     const logger = new Logger({ level: 'info', format: 'json', ${options} });
     const flood = (count) => { for (let n = 0; n < count; n++) logger.info('line', { n, pad: 'é'.repeat(100) }); };
     ${script}`,
    variables,
  );

const run = (...args: Parameters<typeof withLogger>) => withLogger(...args).finish();
const upTo = (count) => Array.from({ length: count }, (_, n) => n);

describe('JSON on standard output', () => {
  it('is one object a line, with no key twice', async () => {
    const { stdout } = await run(`logger.warn('two\\nlines %s', { level: 'x', pid: 1, big: 1n })`);
    expect(stdout.replace(/"time":"[^"]+Z"/, 'TIME')).toBe(
      '{"level":"warn",TIME,"pid":1,"_level":"x","big":"1","message":"two\\nlines %s"}\n',
    );
  });

  it("keeps a line break in a field's name or value on the line", async () => {
    const fields = { 'a\nb': 'c\r\n{"level":"fatal"}', deep: { 'd\ne': ['\n'] } };
    const { stdout } = await run(`logger.info('x', ${JSON.stringify(fields)})`);
    expect(jsonLines(stdout)).toMatchObject([{ level: 'info', ...fields }]);
  });

  it('gives no meaning to the keys that pino would', async () => {
    const json = '{"method":"GET","headers":{},"socket":1,"toString":1,"__proto__":2,"err":{"message":"m"}}';
    const { stdout } = await run(`logger.info('x', JSON.parse('${json}'))`);
    expect(stdout).toContain(json.slice(1, -1));
  });

  it('loads pino with the first line', async () => {
    const { stderr } = await run(`
      const loaded = () => Object.keys(require.cache).some((file) => /node_modules.pino/.test(file));
      new Logger({ level: 'silent', format: 'json' }).fatal('x');
      logger.debug('x');
      logger.flush();
      const before = loaded();
      logger.info('x');
      console.error(before, loaded());`);
    expect(stderr).toBe('false true\n');
  });

  it('writes many lines at a time', async () => {
    const { stderr } = await run(`
      const fs = require('node:fs'), { writeSync } = fs;
      let writes = 0;
      fs.writeSync = (...args) => (writes++, writeSync(...args));
      flood(100);
      setImmediate(() => console.error(writes));`);
    expect(Number(stderr)).toBeGreaterThan(0);
    expect(Number(stderr)).toBeLessThan(15);
  });
});

describe('text on standard output', () => {
  it('is plain in a pipe, and keeps its place among console output', async () => {
    const { stdout } = await run(`logger.info('one', { a: 1 }); console.log('two')`, `format: 'text'`);
    expect(stdout).toMatch(/^[\d:.]{12} INFO {2}one a=1\ntwo\n$/);
  });

  it('is coloured on demand', async () => {
    const { stdout } = await run(`logger.info('one')`, `format: 'text'`, { FORCE_COLOR: '1' });
    expect(stdout).toContain('\x1b[32m');
  });
});

describe('at exit', () => {
  describe.each([
    ['the end of the script', '', 0],
    ['process.exit', 'process.exit(3)', 3],
    ['an uncaught exception', 'throw new Error("boom")', 1],
    ['an unhandled rejection', 'Promise.reject(new Error("boom"))', 1],
  ])('by %s', (_name, ending, exitCode) => {
    it('loses nothing, though the pipe was full', async () => {
      const process = withLogger(`flood(5000); console.error('logged'); ${ending}`);
      await process.said('logged');
      const { stdout, code } = await process.finish();
      expect(jsonLines(stdout).map((line) => line.n)).toEqual(upTo(5000));
      expect(code).toBe(exitCode);
    });

    it('keeps what exit listeners log', async () => {
      const { stdout } = await run(`process.on('exit', () => logger.info('last')); ${ending}`);
      expect(jsonLines(stdout)).toMatchObject([{ message: 'last' }]);
    });
  });

  it('has already written an error when the process is killed', async () => {
    const { stdout } = await run(`logger.info('a'); logger.error('b'); process.kill(process.pid, 'SIGKILL')`);
    expect(jsonLines(stdout)).toMatchObject([{ message: 'a' }, { message: 'b' }]);
  });

  it('neither crashes nor hangs when the reader has gone', async () => {
    const process = withLogger(`
      flood(5000);
      console.error('logged');
      process.stdin.resume().on('end', async () => { flood(50000); await logger.flush(); console.error('alive'); });`);
    await process.said('logged');
    process.child.stdout.destroy();
    await once(process.child.stdout, 'close');
    process.child.stdin.end();
    expect(await process.finish()).toMatchObject({ code: 0, stderr: 'logged\nalive\n' });
  });

  it('leaves no listener or timer after a flush, however many loggers there were', async () => {
    const { stdout, stderr } = await run(`
      process.stdout, process.stderr;
      const held = () => JSON.stringify([process.listenerCount('exit'), process.getActiveResourcesInfo()]);
      const before = held();
      const loggers = Array.from({ length: 50 }, () => new Logger({ level: 'info', format: 'json' }));
      loggers.forEach((each, n) => each.info('x', { n }));
      const during = held();
      Promise.all(loggers.map((each) => each.flush())).then(() => console.error(during === before, held() === before));`);
    expect(stderr).toBe('false true\n');
    expect(jsonLines(stdout).map((line) => line.n)).toEqual(upTo(50));
  });
});

describe('a reader that falls behind', () => {
  const withWriter = (patience, script) =>
    start(`
      const { LineWriter } = require('./lib/observability/line-writer');
      const describeLoss = (lost) => JSON.stringify({ lost }) + '\\n';
      const writer = new LineWriter(process.stdout.fd, { backlogLimit: 100000, patience: ${patience}, describeLoss });
      let n = 0, most = 0;
      const flood = (count) => {
        while (count--) {
          writer.write(JSON.stringify({ n: n++, pad: 'x'.repeat(100) }) + '\\n', false);
          most = Math.max(most, writer.backlogBytes);
        }
      };
      ${script}`);

  it('slows the writer, which holds no more than its limit and loses nothing', async () => {
    const { stdout, stderr } = await withWriter(20_000, `flood(50000); console.error(most)`).finish();
    expect(jsonLines(stdout).map((line) => line.n)).toEqual(upTo(50_000));
    expect(Number(stderr)).toBeLessThanOrEqual(100_000);
  });

  it('is told how many lines it missed while it was stalled', async () => {
    const process = withWriter(
      50,
      `flood(800);
       process.stdin.resume().on('end', () => {
         flood(49200); writer.write('', true); console.error(most, 'held');
         const poll = setInterval(() => writer.backlogBytes === 0 && clearInterval(poll), 5);
       });`,
    );
    // Node reads ahead until its buffer is full. Doing so during the flood would make two stalls of the one.
    const { stdin, stdout: unread } = process.child;
    await until(() => unread.readableLength >= unread.readableHighWaterMark);
    stdin.end();
    await process.said('held');
    const { stdout, stderr } = await process.finish();
    const lines = jsonLines(stdout);
    const { lost } = lines.pop();
    expect(lost).toBeGreaterThan(0);
    expect(new Set(lines.map((line) => line.n)).size).toBe(50_000 - lost);
    expect(parseInt(stderr)).toBeLessThanOrEqual(100_000);
  });

  it.each(['', 'writer.flush()'])('does not keep the process for ever: %s', async (ending) => {
    expect(await withWriter(50, `writer.options.backlogLimit = 1e9; flood(50000); ${ending}`).exited).toBe(0);
  });

  it('gets whole lines from processes that share the pipe', async () => {
    const { stdout } = await run(`
      for (let i = 0; i < 2 && !process.env.WORKER; i++) {
        const options = { stdio: 'inherit', env: { ...process.env, WORKER: '1' } };
        require('node:child_process').spawn(process.execPath, process.execArgv, options);
      }
      if (process.env.WORKER) flood(20000);`);
    expect(jsonLines(stdout)).toHaveLength(40_000);
  });
});

describe('a broken sink', () => {
  it.each([
    ['throws', `() => { throw new Error('down') }`],
    ['rejects', `async () => { throw new Error('down') }`],
  ])('that %s has its lines written to standard output, and is blamed once', async (_name, sink) => {
    const { stdout, code } = await run(`logger.info('a', { token: 't' }); logger.info('b')`, `sink: ${sink}`);
    expect(jsonLines(stdout)).toMatchObject([
      { level: 'error', error: { message: 'down' } },
      { message: 'a', token: '[REDACTED]' },
      { message: 'b' },
    ]);
    expect(code).toBe(0);
  });

  it('that logs does not call itself', async () => {
    const { stdout } = await run(`logger.info('a')`, `sink: ({ message }) => logger.info('sent ' + message)`);
    expect(jsonLines(stdout)).toMatchObject([{ message: 'sent a' }]);
  });
});

it("survives an observer that leaves the work's rejection dangling", async () => {
  const { stdout, code } = await run(`
    const telemetry = new (require('./lib/observability/telemetry').Telemetry)(logger);
    telemetry.observe('*', (span, next) => { next().then(() => {}).finally(() => {}); });
    telemetry.declare('a').run({}, () => Promise.reject(new Error('work'))).catch((e) => logger.info(e.message));`);
  expect(jsonLines(stdout)).toMatchObject([{ message: 'work' }]);
  expect(code).toBe(0);
});
