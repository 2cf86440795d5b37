export { JOBS, type JobName, type Nudge, type NudgeJob } from './jobs.js';
export { migrateQueues } from './postgres-connection.js';
export { Queues, type QueueHealth, type QueuesOptions } from './queues.js';
export { probeRedis } from './redis-probe.js';
export { parseRedisUrl, type RedisTarget } from './redis-url.js';
