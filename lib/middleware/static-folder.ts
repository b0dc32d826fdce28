import { statSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { clock } from '../support/clock';

const ABSENCE_LIFETIME = 1000;
const MOST_ABSENCES = 1000;

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    // A name that is too long, that leads through a file, or that we may not see.
    return undefined;
  }
}

/** Split first and decoded once, so that an encoded slash is never a separator. */
function decodePath(path: string): string | undefined {
  if (/%2f|%5c|%00|\\|\/\//i.test(path)) return undefined;
  try {
    const decoded = decodeURIComponent(path);
    return /\/\.(?!well-known(?:\/|$))/.test(decoded) ? undefined : decoded;
  } catch {
    return undefined;
  }
}

/** Tells, synchronously, which file of a folder a URL path names. Most requests name none, and must not wait. */
export class StaticFolder {
  /** First segments that the folder lacked a moment ago. */
  private readonly absent = new Set<string>();
  private forgetAt = 0;

  /** @param remembers Whether an absence may be believed for a second. */
  constructor(
    private readonly root: string,
    private readonly index: string | false,
    private readonly remembers: boolean,
  ) {}

  /** The file's path within the folder, decoded. It may yet be a link that leads out. */
  find(path: string): string | undefined {
    // What looks like a file's name is always looked for, so that a new file is found at once.
    if (this.remembers && !path.includes('.') && this.lacksStartOf(path)) return undefined;
    return this.fileAt(path);
  }

  private fileAt(path: string): string | undefined {
    const name = decodePath(path);
    if (name === undefined) return undefined;
    const stats = statOf(join(this.root, name));
    if (stats?.isFile()) return name;
    if (!stats?.isDirectory() || this.index === false) return undefined;
    const page = `${name.replace(/\/$/, '')}/${this.index}`;
    return statOf(join(this.root, page))?.isFile() ? page : undefined;
  }

  private lacksStartOf(path: string): boolean {
    const { absent } = this;
    const now = clock.monotonic();
    if (now >= this.forgetAt || absent.size >= MOST_ABSENCES) {
      absent.clear();
      this.forgetAt = now + ABSENCE_LIFETIME;
    }
    const end = path.indexOf('/', 1);
    const start = end === -1 ? path : path.slice(0, end);
    if (absent.has(start)) return true;
    const name = start === '/' ? this.index : decodePath(start);
    if (name && statOf(join(this.root, name))) return false;
    absent.add(start);
    return true;
  }
}
