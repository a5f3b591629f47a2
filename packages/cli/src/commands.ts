import type { Command } from './command.ts';
import { compare } from './commands/compare.ts';
import { dashboard } from './commands/dashboard.ts';
import { doctor } from './commands/doctor.ts';
import { init } from './commands/init.ts';
import { report } from './commands/report.ts';

export const COMMANDS: readonly Command[] = [report, compare, dashboard, doctor, init];
