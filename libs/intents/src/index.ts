export * from './provider-answer.js';
