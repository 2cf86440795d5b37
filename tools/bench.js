import { prepare } from './checkout.js';

await prepare();
await import('../apps/bench/src/main.ts');
