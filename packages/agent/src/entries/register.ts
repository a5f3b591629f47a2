import { preload } from '../preload.ts';
import { shareApi } from '../shared-api.ts';

shareApi();
preload(import.meta.url);
