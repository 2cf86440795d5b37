export { JOBS, type JobName, type NudgeJob } from './jobs.js';
export { Queues } from './queues.js';
