export { type Caller, currentCaller, runAsCaller } from './caller.ts';
export { demandCallSites, noteAppSdkStep, settleAppSdkStep, withOrigin } from './origin.ts';
export { considerProbe } from './probe.ts';
export { type AnyFunction, appRootDirectory, captureStack, setAppRoot } from './stack.ts';
