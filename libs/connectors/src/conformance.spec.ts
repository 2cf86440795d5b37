import { readFileSync } from 'node:fs';
import { CONNECTORS } from './index.js';

it.each([...CONNECTORS.keys()])('the %s connector is held to the conformance suite', (name) => {
  const spec = readFileSync(`libs/connectors/src/${name}/conformance.spec.ts`, 'utf8');
  expect(spec).toMatch(new RegExp(`^describeConformance\\(\\s*'${name}'`, 'm'));
});
