export type { Authorize } from './server/authorize.ts';
export { dashboardPlugin } from './server/plugin.ts';
export { serveDashboard } from './server/standalone.ts';
