export { JOBS, type JobName, type NudgeJob } from './jobs.js';
export { migrateQueues } from './postgres-connection.js';
export { Queues } from './queues.js';
export { probeRedis } from './redis-probe.js';
export { parseRedisUrl } from './redis-url.js';
