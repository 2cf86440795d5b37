import { x402Facilitator } from '@x402/core/facilitator';
import { toFacilitatorEvmSigner } from '@x402/evm';
import { registerExactEvmScheme } from '@x402/evm/exact/facilitator';
import { startReceiver } from '#testing';

/**
 * The official facilitator on loopback, for versions 1 and 2. To misbehave, set `intercept` to
 * `(request, response, answer) => …`, where `answer()` does the real work and gives the body.
 */
export async function startFacilitator({ client, accounts, network }) {
  const address = accounts[1];
  const signer = toFacilitatorEvmSigner({
    ...client,
    address,
    writeContract: (args) => client.writeContract({ ...args, account: address }),
    sendTransaction: (args) => client.sendTransaction({ ...args, account: address }),
  });
  const official = registerExactEvmScheme(new x402Facilitator(), { signer, networks: network.caip2 });
  const routes = {
    '/supported': () => official.getSupported(),
    '/verify': (body) => official.verify(body.paymentPayload, body.paymentRequirements),
    '/settle': (body) => official.settle(body.paymentPayload, body.paymentRequirements),
  };
  const server = await startReceiver(async (request, response) => {
    const answer = async () => routes[request.url](request.json);
    const reply = (status, body) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    try {
      // An interceptor that returns true has dealt with the request.
      if ((await facilitator.intercept?.(request, response, answer)) !== true) reply(200, await answer());
    } catch (error) {
      reply(500, { error: error.message });
    }
  });
  const facilitator = { ...server, address, intercept: undefined };
  return facilitator;
}
