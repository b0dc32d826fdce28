import { clock } from '../support/clock';
import { defineMiddleware } from './middleware';

/** Logs one line for each request, once its response has been sent. Every app has it unless it is deleted. */
export const requestLogger = defineMiddleware('requestLogger', () => ({ logger }) => {
  if (!logger.isEnabled('info')) return undefined;
  return (request, response, next) => {
    const start = clock.monotonic();
    response.onFinish(() => {
      const fields = {
        method: request.method,
        path: request.path,
        controller: request.route?.controller,
        action: request.route?.action,
        status: response.status,
        duration: Math.round((clock.monotonic() - start) * 100) / 100,
      };
      if (request.$exchange.aborted) logger.info('Request aborted', { ...fields, aborted: true });
      else logger.info('Request completed', fields);
    });
    return next();
  };
});
