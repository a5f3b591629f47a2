import { after } from '@acme/schema';

/** Keeps the process alive until the work is over, or for `timeoutMs`. Resolves to whether it finished. */
export function holdUntil(work: Promise<void>, timeoutMs: number): Promise<boolean> {
  return new Promise((resolve) => {
    const cancel = after(timeoutMs, () => resolve(false), { hold: true });
    const finish = (finished: boolean): void => {
      cancel();
      resolve(finished);
    };
    work.then(
      () => finish(true),
      () => finish(false),
    );
  });
}
