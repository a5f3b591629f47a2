import { MEASUREMENTS, type Point } from '@acme/schema';
import { sizeOfFiles } from '../file/store-file.ts';
import { listSideFiles, writeSideFile } from './side-files.ts';

/** What one transaction stores, and one side file holds. */
const POINTS_IN_A_BATCH = 128;
const MAX_POINTS_IN_MEMORY = 5000;

/** The points that are not in the store yet: in memory, and in any writer's side files. */
export class Backlog {
  readonly #directory: string;
  readonly #maxSideFileBytes: number;
  readonly #points: Point[] = [];
  sideFiles: string[] = [];
  sideFileBytes = 0;
  pointsDropped = 0;

  constructor(directory: string, maxSideFileBytes: number) {
    this.#directory = directory;
    this.#maxSideFileBytes = maxSideFileBytes;
  }

  get hasPoints(): boolean {
    return this.#points.length > 0;
  }

  get isOverfull(): boolean {
    return this.#points.length > MAX_POINTS_IN_MEMORY;
  }

  add(points: readonly Point[]): void {
    for (const point of points) this.#points.push(point);
  }

  /** Hands the oldest batch to `store`, and keeps it if that throws. */
  storeBatch(store: (points: readonly Point[]) => void): void {
    store(this.#points.slice(0, POINTS_IN_A_BATCH));
    this.#points.splice(0, POINTS_IN_A_BATCH);
  }

  /** Moves the oldest batch to a side file. Samples may fill half the room, to leave some for rollups. */
  spillBatch(): void {
    this.storeBatch((batch) => {
      const kept = batch.filter(({ measurement }) => {
        const share = MEASUREMENTS[measurement].tier === 'sample' ? 0.5 : 1;
        return this.sideFileBytes < this.#maxSideFileBytes * share;
      });
      if (kept.length > 0) {
        const path = writeSideFile(this.#directory, kept);
        this.sideFiles.push(path);
        this.sideFileBytes += sizeOfFiles([path]);
      }
      this.pointsDropped += batch.length - kept.length;
    });
  }

  dropAll(): void {
    this.pointsDropped += this.#points.length;
    this.#points.length = 0;
  }

  findSideFiles(): void {
    this.sideFiles = listSideFiles(this.#directory);
    this.sideFileBytes = sizeOfFiles(this.sideFiles);
  }
}
