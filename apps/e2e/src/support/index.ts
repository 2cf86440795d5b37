export { call, type Agent, type Answer, type Organization } from './clients.ts';
export { startInstance, type Instance } from './instance.ts';
export { checkout, productEnvironment, runProduct, serviceNames, type ServiceName } from './product.ts';
