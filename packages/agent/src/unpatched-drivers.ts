import { warn } from '@acme/core';
import { isPatched, LIBRARIES } from '@acme/instrumentation';
import { readAppPackage } from './settings/app-package.ts';

/** Makes the check to run once traffic has arrived: by then the app has loaded its drivers. */
export function unpatchedDriverCheck(appRoot: string): () => void {
  let isDone = false;
  return () => {
    if (isDone) return;
    isDone = true;
    const { dependencies } = readAppPackage(appRoot);
    for (const { name, kind, worksBundled } of LIBRARIES) {
      if (kind !== 'driver' || worksBundled || !dependencies.includes(name) || isPatched(name)) continue;
      warn(
        name,
        `${name} is among the app's dependencies, but has not been loaded from node_modules. If the app is bundled, its queries are not recorded: mark ${name} as external (in esbuild, --packages=external).`,
      );
    }
  };
}
