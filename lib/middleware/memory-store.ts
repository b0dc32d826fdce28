import { clock } from '../support/clock';
import { integer, shape } from '../support/option-rules';
import type { RateLimitCount, RateLimiter, RateLimitStore } from './rate-limit-store';

export interface MemoryStoreOptions {
  /** How many keys each limiter remembers. Default 100,000. */
  maxKeys?: number;
}

interface Tally {
  readonly key: string;
  count: number;
  readonly resetAt: number;
}

const SWEEP_INTERVAL = 10_000;

/**
 * One limiter's tallies. Half of the room is kept for keys that have spent their allowance, and those are never
 * evicted, so that a flood of new keys cannot free one.
 */
class Tallies {
  private readonly counting = new Map<string, Tally>();
  private readonly spent = new Map<string, Tally>();
  private sweepAt = 0;

  constructor(private readonly half: number) {}

  hit(key: string, { limit, window }: RateLimiter): RateLimitCount {
    const now = clock.now();
    if (now >= this.sweepAt) this.sweep(now);
    let tally = this.counting.get(key) ?? this.spent.get(key);
    if (tally === undefined || tally.resetAt <= now) tally = this.begin(key, now + window);
    const count = ++tally.count;
    if (count >= limit && this.spent.size < this.half && this.counting.delete(key)) {
      this.spent.set(tally.key, tally);
    }
    return { count, resetAt: tally.resetAt };
  }

  private begin(key: string, resetAt: number): Tally {
    this.spent.delete(key);
    this.counting.delete(key);
    if (this.counting.size >= this.half) this.evict();
    // A key cut from a header would keep the whole header alive, so it is copied.
    const tally = { key: JSON.parse(JSON.stringify(key)) as string, count: 0, resetAt };
    this.counting.set(tally.key, tally);
    return tally;
  }

  /** Drops the oldest tenth at once, because finding a Map's first entry walks over the deleted ones. */
  private evict(): void {
    const kept = Math.floor(this.half * 0.9);
    for (const key of this.counting.keys()) {
      if (this.counting.size <= kept) return;
      this.counting.delete(key);
    }
  }

  private sweep(now: number): void {
    this.sweepAt = now + SWEEP_INTERVAL;
    for (const table of [this.counting, this.spent]) {
      for (const { key, resetAt } of table.values()) if (resetAt <= now) table.delete(key);
    }
  }
}

/** Counts within this process, in bounded memory. */
export function memoryStore(options: MemoryStoreOptions = {}): RateLimitStore {
  shape<MemoryStoreOptions>({ maxKeys: integer(2) })(options, 'memoryStore');
  const half = Math.floor((options.maxKeys ?? 100_000) / 2);
  const limiters = new Map<string, Tallies>();
  return {
    hit(key: string, limiter: RateLimiter): RateLimitCount {
      let tallies = limiters.get(limiter.name);
      if (!tallies) limiters.set(limiter.name, (tallies = new Tallies(half)));
      return tallies.hit(key, limiter);
    },
  };
}
