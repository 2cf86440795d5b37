import { z } from 'zod';
import { name } from './fields.js';

const AMOUNT = 'must be an amount such as "0.25", above zero, of at most 12 whole digits and 6 decimals';
const AMOUNT_PATTERN = /^\d{1,12}(\.\d{1,6})?$/;
const ADDRESS = 'must be an address in quotes: "0x" and 40 hexadecimal digits, not all zero';

const url = z
  .string()
  .max(2000)
  .refine((text) => /^https?:\/\//i.test(text) && URL.canParse(text), 'must be an http or https URL');

export const priceSchema = z.strictObject({
  amount: z
    .union([z.string(), z.number()], { error: ({ input }) => (input === undefined ? 'is required' : AMOUNT) })
    .transform(String)
    .refine((text) => AMOUNT_PATTERN.test(text) && Number(text) > 0, AMOUNT),
  asset: z.enum(['USDC']).default('USDC'),
  network: z.enum(['base', 'base-sepolia']),
  payTo: z.string().regex(/^0x(?!0{40})[0-9a-fA-F]{40}$/, ADDRESS),
  facilitator: z.strictObject({ url, credential: name.optional() }),
  rpcUrl: url.optional(),
  validitySeconds: z
    .int()
    .min(30)
    .max(30 * 86_400)
    .default(3600),
});

export type Price = z.output<typeof priceSchema>;

/** What a payer agrees to. How the payment is carried out may change without anyone being asked again. */
export function termsOfPrice({ amount, asset, network, payTo }: Price) {
  const [whole = '', fraction = ''] = amount.split('.');
  const plain = `${BigInt(whole)}.${fraction}`.replace(/\.?0*$/, '');
  return { amount: plain, asset, network, payTo: payTo.toLowerCase() };
}
