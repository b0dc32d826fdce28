import { BaseJob, Job } from 'tarsier/jobs';
import { Journal } from '../services/journal';

/** With TROUBLE set, the payload 'hung' never ends and any other fails. */
@Job({ queue: 'notes', retries: 1, backoff: '1h' })
export class NoteJob extends BaseJob<unknown> {
  constructor(private readonly journal: Journal) {
    super();
  }

  async perform(payload: unknown) {
    if (!process.env.TROUBLE) return this.journal.note(`attempt ${this.attempt}`, payload);
    if (payload === 'hung') await new Promise(() => {});
    throw new Error('Trouble');
  }
}

@Job({ retries: 0 })
export class FragileJob extends NoteJob {}
