// What needs nothing of Node, so that the dashboard's page says what the commands say.
export { describeCause, describeChange, describeVerdict, MEASURE_TITLES } from './compare/wording.ts';
export { groupProblems, type Problem } from './problems.ts';
export { splitTime, TIME_PARTS, type TimePart } from './time-split.ts';
export { unmatchedAdvice } from './unmatched.ts';
