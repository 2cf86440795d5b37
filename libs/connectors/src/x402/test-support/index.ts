export { startChain } from './chain.js';
export { startFacilitator } from './facilitator.js';
