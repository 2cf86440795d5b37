import { diffConfigurations } from './index.js';

describe('diffConfigurations', () => {
  it('matches entries by name, wherever they stand', () => {
    const before = { agents: [{ name: 'a' }, { name: 'b', scopes: ['*'] }, { name: 'c' }] };
    const after = { agents: [{ name: 'c' }, { name: 'b', scopes: [] }], capabilities: [{ id: 'x', version: '1' }] };
    expect(diffConfigurations(before, after)).toEqual([
      { path: 'agents[a]', change: 'removed', before: { name: 'a' } },
      { path: 'agents[b].scopes', change: 'changed', before: ['*'], after: [] },
      { path: 'capabilities[x@1]', change: 'added', after: { id: 'x', version: '1' } },
    ]);
  });

  it('reports a new order where order decides', () => {
    const bindings = [{ capability: '*' }, { capability: 'a.*' }];
    expect(diffConfigurations({ bindings }, { bindings: bindings.toReversed() })).toEqual([
      { path: 'bindings', change: 'changed', before: ['*', 'a.*'], after: ['a.*', '*'] },
    ]);
  });

  it('sees no difference between an empty section and none', () => {
    expect(diffConfigurations({ rules: null, approvals: null }, { agents: [] })).toEqual([]);
  });
});
