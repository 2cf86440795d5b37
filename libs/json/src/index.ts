export * from './cleaning.js';
export * from './csv.js';
export * from './digest.js';
export * from './field-names.js';
export * from './json-value.js';
export { checkStorable, MAX_DEPTH, MAX_ISSUES } from './limits.js';
export * from './own-property.js';
export * from './strict-parser.js';
export * from './text-encoding.js';
