import { type Delivery, Event, On, Subscriber } from 'tarsier/events';
import { Journal } from '../services/journal';

@Event()
export class Audited {
  constructor(readonly at: Date) {}
}

@Subscriber()
export class AuditSubscriber {
  constructor(private readonly journal: Journal) {}

  @On(Audited, { deferred: true })
  onAudited(event: Audited, { context }: Delivery) {
    this.journal.note('event', event, context);
  }
}
