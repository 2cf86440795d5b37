export { call, type Agent, type Answer, type CallOptions, type Organization } from './clients.ts';
export { startInstance, type Instance, type InstanceOptions } from './instance.ts';
export { checkout, productEnvironment, runProduct, serviceNames, type ServiceName } from './product.ts';
