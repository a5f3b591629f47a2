export { PlanQueue } from './plan-queue.ts';
