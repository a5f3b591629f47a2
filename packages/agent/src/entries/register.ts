import { preload } from '../preload.ts';

preload(import.meta.url);
