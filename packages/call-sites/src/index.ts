export { type Caller, currentCaller, runAsCaller } from './caller.ts';
export { demandCallSites, noteAppSdkStep, originOfTaking, settleAppSdkStep, withOrigin } from './origin.ts';
export { considerProbe } from './plan-probes.ts';
export { appRootDirectory } from './roles.ts';
export { type AnyFunction, captureStack, setApp } from './stack.ts';
export { lineThatThrew } from './thrown.ts';
