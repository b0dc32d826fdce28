import { appendFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { injectable } from 'tarsier';

@injectable()
export class Journal {
  /** Adds a line that shows the type of each value. */
  note(what: string, ...values: unknown[]) {
    const shown = values.map((value) =>
      inspect(value, { breakLength: Infinity, compact: true, depth: null }),
    );
    appendFileSync(process.env.JOURNAL!, `${[what, ...shown].join(' ')}\n`);
  }
}
