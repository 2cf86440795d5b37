export { describeConformance } from './conformance.js';
export * from './test-call.js';
