import type { Library } from '../loading/library.ts';
import { async } from './async.ts';
import { asyncLock } from './async-lock.ts';
import { bottleneck } from './bottleneck.ts';
import { fastq } from './fastq.ts';
import { pLimit } from './p-limit.ts';
import { pQueue } from './p-queue.ts';

/** Queues that start a waiting task from the end of another, and so in another request. */
export const limiters: readonly Library[] = [async, asyncLock, bottleneck, fastq, pLimit, pQueue];
