export * from './chain.js';
export * from './export-csv.js';
export * from './export-lines.js';
export { ProofFault } from './proof-file.js';
export * from './statements.js';
export * from './verification.js';
