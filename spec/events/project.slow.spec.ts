import { applicationWith, useInstallation } from '../cli/installation';
import { succeed } from '../cli/processes';

const { app, copy } = useInstallation();

const application = (plugins: string) =>
  `import { events } from 'tarsier/events'; import { jobs } from 'tarsier/jobs';
   ${applicationWith(`logLevel: 'silent', plugins: [${plugins}]`)}`;

const FILES = {
  'app/events/orders.ts': `import { Event } from 'tarsier/events';
    export class Helper {}
    @Event() export class OrderPlaced { constructor(readonly id: number) {} }
    @Event() export class Unheard {}`,
  'app/events/rush/order-rushed.ts': `import { Event } from 'tarsier/events';
    import { OrderPlaced } from '../orders';
    @Event({ name: 'order.rushed', aliases: ['Hurried'] })
    export class OrderRushed extends OrderPlaced { due = new Date(5); get label() { return this.id + ' by ' + this.due.getTime(); } }`,
  'app/subscribers/receipts.ts': `import { Application } from 'tarsier';
    import { On, Subscriber } from 'tarsier/events';
    import { OrderPlaced } from '../events/orders';
    export abstract class Counting { @On(OrderPlaced) count() { console.log('counted'); } }
    @Subscriber() export class Receipts extends Counting {
      constructor(private readonly app: Application) { super(); }
      @On(OrderPlaced, { deferred: true, queue: 'mail' }) async send(event: any, { context }: any) {
        console.log(event.constructor.name, event.label, context.by);
        await this.app.close();
      }
    }`,
};

describe('tarsier events', () => {
  const shop = () =>
    app({
      ...FILES,
      'config/application.ts': application(
        "database({ url: 'postgres://127.0.0.1/never_opened' }), jobs(), events()",
      ),
    });

  it('prints who hears what, with no database', () => {
    expect(shop().succeed('events').split('\n')).toEqual([
      'Event                       Subscriber      Runs                  Through',
      'order.rushed (OrderRushed)  Receipts#count  at once               OrderPlaced',
      'order.rushed (OrderRushed)  Receipts#send   deferred, queue mail  OrderPlaced',
      'OrderPlaced                 Receipts#count  at once',
      'OrderPlaced                 Receipts#send   deferred, queue mail',
      'Unheard                     (nobody)',
      '',
    ]);
  });

  it('prints JSON', () => {
    const [rushed, , unheard] = JSON.parse(shop().succeed('events --json'));
    const hearer = { subscriber: 'Receipts', on: 'OrderPlaced' };
    expect(rushed).toEqual({
      name: 'order.rushed',
      class: 'OrderRushed',
      aliases: ['Hurried'],
      subscribers: [
        { ...hearer, method: 'count', deferred: false, job: null, queue: null },
        { ...hearer, method: 'send', deferred: true, job: 'Receipts#send', queue: 'mail' },
      ],
    });
    expect(unheard.subscribers).toEqual([]);
  });

  it('says when there are no events, no plugin, or a subscriber without its decorator', () => {
    const config = { 'config/application.ts': application('events()') };
    expect(app(config).succeed('events')).toBe('The app has no events.\n');
    expect(app().run('events')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('needs events()'),
    });
    const forgetful = FILES['app/subscribers/receipts.ts'].replace('@Subscriber() ', '');
    expect(
      app({ ...FILES, ...config, 'app/subscribers/receipts.ts': forgetful }).run('events').stderr,
    ).toMatch('Receipts is used as a subscriber. Put @Subscriber() on it.');
  });
});

it('lets seeds publish, though they run without a boot', () => {
  const shop = app({
    ...FILES,
    'config/application.ts': application("database(), jobs({ store: 'sqlite:db/jobs.sqlite' }), events()"),
    'db/seeds.ts': `import { EventBus } from 'tarsier/events';
      import { OrderPlaced } from '../app/events/orders';
      import app from '../config/application';
      export default () => app.container.resolve(EventBus).publish(new OrderPlaced(1));`,
  });
  expect(shop.succeed('db:seed')).toMatch(/^counted\n/);
  expect(JSON.parse(shop.succeed('jobs list --json'))).toMatchObject([{ name: 'Receipts#send' }]);
});

it('gives a deferred subscriber an instance of the subclass in another process', () => {
  const start = `require(${JSON.stringify(`${copy}/dist/cli/project/typescript-loader`)}).loadTypeScript(__dirname);
    require('tarsier');
    const app = require('./config/application.ts').default;`;
  const { cwd } = app({
    ...FILES,
    'config/application.ts': application('jobs({ work: process.argv[1].endsWith("work.js") }), events()'),
    'publish.js': `${start}
      const { OrderRushed } = require('./app/events/rush/order-rushed.ts');
      app.boot()
        .then(() => app.container.resolve(require('tarsier/events').EventBus).publish(new OrderRushed(7), { context: { by: 'Ada' } }))
        .then(() => app.close());`,
    'work.js': `${start} app.listen({ port: 0 });`,
  });
  expect(succeed([process.execPath, 'publish.js'], { cwd })).toBe('counted\n');
  expect(succeed([process.execPath, 'work.js'], { cwd })).toBe('OrderRushed 7 by 5 Ada\n');
});
