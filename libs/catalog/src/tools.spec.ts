import fc from 'fast-check';
import { toolName } from './tool-name.js';
import { toolSchema } from './tool-schema.js';

describe('toolName', () => {
  it('keeps its answers for ever', () => {
    expect(toolName('document-signing.create.contract')).toBe('document-signing_create_contract');
    expect(toolName('a_b.c.d')).toBe('a_b_c_d__159212ff1458dc7c');
  });

  it('gives different ids different valid names, none with the single underscore of our own tools', () => {
    const part = fc.oneof(fc.stringMatching(/^[a1_-]{1,3}$/), fc.stringMatching(/^a{28,30}$/));
    const ids = fc.uniqueArray(
      fc.tuple(part, part, part).map((parts) => parts.join('.')),
      { minLength: 50 },
    );
    fc.assert(
      fc.property(ids, (list) => {
        const names = list.map(toolName);
        expect(new Set(names).size).toBe(list.length);
        expect(names.filter((name) => !/^[a-z][\w-]{0,47}$/.test(name) || name.split('_').length < 3)).toEqual([]);
      }),
    );
  });
});

describe('toolSchema', () => {
  it('merges alternatives at the root, and tells of what it leaves out', () => {
    const schema = toolSchema({
      properties: { amount: { type: 'number', exclusiveMinimum: 0 }, tags: { type: ['array', 'null'] } },
      oneOf: [
        { properties: { kind: { const: 'card' }, last4: { type: 'string' } }, required: ['kind', 'last4'] },
        { properties: { kind: { const: 'bank' }, 'bank code': { type: 'string' } }, required: ['kind'] },
      ],
    });
    expect(schema).toEqual({
      type: 'object',
      description: '(also takes "bank code": {"type":"string"})',
      required: ['kind'],
      properties: {
        amount: { type: 'number', description: '(exclusiveMinimum: 0)' },
        tags: { type: 'array', items: {} },
        kind: { anyOf: ['card', 'bank'].map((kind) => ({ type: 'string', enum: [kind] })) },
        last4: { type: 'string' },
      },
    });
  });

  it('writes references out, and stops at one that recurs', () => {
    const node = { type: 'object', properties: { next: { $ref: '#/$defs/node' } } };
    const schema = toolSchema({ allOf: [{ properties: { head: { $ref: '#/$defs/node' } } }], $defs: { node } });
    expect(schema.properties).toEqual({
      head: { type: 'object', properties: { next: { type: 'object', properties: {} } } },
    });
  });

  it('stays small where references multiply', () => {
    const level = (at) => ({
      properties: Object.fromEntries([...'abcdef'].map((name) => [name, { $ref: `#/$defs/${at + 1}` }])),
    });
    const $defs = { ...Array.from({ length: 12 }, (_, at) => level(at)), 12: { type: 'string' } };
    expect(JSON.stringify(toolSchema({ $ref: '#/$defs/0', $defs })).length).toBeLessThan(100_000);
  });
});
