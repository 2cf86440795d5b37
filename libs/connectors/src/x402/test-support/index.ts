export { startChain } from './chain.js';
export { startFacilitator } from './facilitator.js';
export { offer, PAYEE, respond, startSeller } from './seller.js';
