import { startReceiver } from '#testing';

const servers = [];
afterAll(() => Promise.all(servers.map((server) => server.close())));

/** An MCP server with one tool, which a test may change. */
export async function startShop() {
  const tool = { name: 'create_order', description: 'Orders', inputSchema: { type: 'object' } };
  const server = await startReceiver(({ json: { id, method, params } }, response) => {
    const result = {
      'server/discover': { supportedVersions: ['2026-07-28'], capabilities: { tools: {} } },
      'tools/list': { tools: [tool] },
      'tools/call': { content: [{ type: 'text', text: 'Noted' }], isError: params.arguments?.fail === true },
    }[method];
    const complete = { resultType: 'complete', ttlMs: 0, cacheScope: 'private', ...result };
    response
      .setHeader('content-type', 'application/json')
      .end(JSON.stringify({ jsonrpc: '2.0', id, result: complete }));
  });
  servers.push(server);
  return { ...server, tool, calls: () => server.requests.filter(({ json }) => json.method === 'tools/call') };
}

export async function organizationOn(instance, shop) {
  const org = await instance.organization();
  await org.manage('PUT', '/credentials/shop', { apiKey: 'shop-secret' });
  const { body } = await org.manage('POST', '/imports/mcp', { url: shop.url, domain: 'shop', credential: 'shop' });
  const [{ capability, binding }] = body.imported;
  binding.settings.recheckSeconds = 0;
  await org.configure({ agents: [{ name: 'bot', scopes: ['*'] }], capabilities: [capability], bindings: [binding] });
  return { org, bot: await org.agent('bot') };
}
