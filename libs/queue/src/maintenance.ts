// For commands that run no queue: the main entry loads Nest.
export { migrateQueues } from './postgres-connection.js';
export { probeRedis } from './redis-probe.js';
export { parseRedisUrl } from './redis-url.js';
