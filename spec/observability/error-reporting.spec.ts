import { setImmediate as nextTurn } from 'node:timers/promises';
import { ErrorReporting } from '../../lib/observability/error-reporting';
import { runInScope } from '../../lib/observability/scope';
import { recordingLogger } from './recording-logger';
import { stopClock } from '../fixtures/clock';

const error = new Error('boom');

function setUp(...reporters) {
  const { logger, lines } = recordingLogger();
  return { reporting: new ErrorReporting(logger, reporters), lines };
}

describe('error reporting', () => {
  it('tells of an error once for each piece of work that it fails', () => {
    const reporter = jest.fn();
    const { reporting, lines } = setUp(reporter);
    for (const id of ['a', 'b']) {
      runInScope({ app: undefined, work: { id }, log: undefined }, () => {
        reporting.report(error, { source: 'inner' });
        reporting.report(error, { source: 'outer' });
      });
    }
    expect(reporter.mock.calls).toEqual(
      ['a', 'b'].map((requestId) => [error, { source: 'inner', requestId }]),
    );
    expect(lines).toMatchObject(['a', 'b'].map((requestId) => ({ requestId, error: { message: 'boom' } })));
  });

  it('passes on whatever was thrown', () => {
    const reporter = jest.fn();
    const { reporting } = setUp(reporter);
    for (const thrown of ['text', null, undefined]) reporting.report(thrown, { source: 'job' });
    expect(reporter.mock.calls.map(([thrown]) => thrown)).toEqual(['text', null, undefined]);
  });

  it('logs a broken reporter and goes on to the next', async () => {
    const throwing = (_error, context) => {
      context.source = 'changed';
      throw new Error('sync');
    };
    const last = jest.fn();
    const { reporting, lines } = setUp(throwing, () => Promise.reject(new Error('async')), last);
    reporting.report(error, { source: 'job' });
    await reporting.flush();
    expect(last.mock.calls).toEqual([[error, { source: 'job' }]]);
    expect(lines.map((line) => line.error.message)).toEqual(['boom', 'sync', 'async']);
  });

  it('waits in flush for a slow reporter', async () => {
    const sent = jest.fn();
    const { reporting } = setUp(() => nextTurn().then(sent));
    reporting.report(error, { source: 'job' });
    await reporting.flush();
    expect(sent).toHaveBeenCalled();
  });

  it('does not wait for ever for one that hangs', async () => {
    const time = stopClock();
    const { reporting } = setUp(() => new Promise(() => {}));
    reporting.report(error, { source: 'job' });
    const flushed = jest.fn();
    void reporting.flush().then(flushed);
    await time.advance(4999);
    expect(flushed).not.toHaveBeenCalled();
    await time.advance(1);
    expect(flushed).toHaveBeenCalled();
  });
});
