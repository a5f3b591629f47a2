export { openReader } from './delivery/stores.ts';
export { readAppPackage } from './settings/app-package.ts';
export { type LoadedSettings, loadSettings } from './settings/load-settings.ts';
export type { Options, Settings } from './settings/settings.ts';
