import { createApp } from 'tarsier';
import { database } from 'tarsier/database';
import { events } from 'tarsier/events';
import { jobs } from 'tarsier/jobs';
import { realtime } from 'tarsier/realtime';
import { views } from 'tarsier/views';
import { routes } from './routes';

export default createApp({
  root: __dirname,
  routes,
  logLevel: 'info',
  plugins: [
    database(),
    views(),
    events(),
    jobs({ store: process.env.JOB_STORE, lease: process.env.LEASE }),
    realtime(),
  ],
});
