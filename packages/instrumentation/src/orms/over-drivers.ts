import type { Library } from '../loading/library.ts';
import { patchSequelizePool } from '../pools/sequelize-pool.ts';
import { patchTarn } from '../pools/tarn.ts';

/** Their queries are recorded at the driver. Those with a pool of their own are patched only to time its waits. */
export const ormsOverDrivers: readonly Library[] = [
  { name: 'drizzle-orm', kind: 'orm', majors: [0] },
  {
    name: 'knex',
    kind: 'orm',
    majors: [3],
    files: { 'tarn/dist/Pool.js': patchTarn, 'tarn/lib/Pool.js': patchTarn },
  },
  { name: 'kysely', kind: 'orm', majors: [0] },
  { name: '@mikro-orm/core', kind: 'orm', majors: [6] },
  { name: 'objection', kind: 'orm', majors: [4] },
  { name: 'pg-promise', kind: 'orm', majors: [12] },
  { name: 'slonik', kind: 'orm', majors: [47] },
  {
    name: 'sequelize',
    kind: 'orm',
    majors: [6],
    files: { 'sequelize-pool/lib/Pool.js': patchSequelizePool },
  },
  { name: 'typeorm', kind: 'orm', majors: [0] },
];
