import { documentFor } from './discretion.js';

it("withholds from a viewer the keys in a price's URLs", () => {
  const price = { rpcUrl: 'https://node.example.com/v2/key', facilitator: { url: 'https://pay.example.com/key' } };
  const document = { bindings: [{ capability: '*', price }] };
  expect(documentFor({ role: 'admin' }, document)).toEqual(document);
  expect(documentFor({ role: 'viewer' }, document).bindings).toEqual([
    {
      capability: '*',
      price: {
        rpcUrl: 'https://node.example.com/[withheld]',
        facilitator: { url: 'https://pay.example.com/[withheld]' },
      },
    },
  ]);
});
