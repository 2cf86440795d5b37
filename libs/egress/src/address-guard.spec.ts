import { checkCidr, createAddressGuard } from './index.js';
import { parseTarget } from './target.js';

const guard = createAddressGuard([]);
const words = (text) => text.trim().split(/\s+/);

it.each(
  words(`0.0.0.0 127.0.0.1 10.1.2.3 172.16.0.1 192.168.0.1 100.64.0.1 169.254.169.254 168.63.129.16 198.18.0.1
    224.0.0.1 255.255.255.255 :: ::1 fe80::1 fd00::1 fec0::1 ff02::1 ::ffff:127.0.0.1 ::ffff:a00:1 ::8.8.8.8
    64:ff9b::a00:1 64:ff9b:1::1 2002:7f00:1:: 2001::1`),
)('refuses %s', (address) => expect(guard(address)).toContain('INTENTGATE_ALLOW_TARGETS'));

it.each(words('8.8.8.8 172.32.0.1 2606:4700::1111 ::ffff:8.8.8.8 64:ff9b::808:808 2002:808:808::'))(
  'permits %s',
  (address) => expect(guard(address)).toBeUndefined(),
);

it('permits the allowed ranges and nothing beside them', () => {
  const allowing = createAddressGuard(['10.1.0.0/16', 'fd00::/8', '192.168.0.7']);
  const permitted = words('10.1.2.3 ::ffff:10.1.2.3 fd00::1 192.168.0.7');
  const all = [...permitted, ...words('10.2.0.1 ::1 192.168.0.8 nonsense')];
  expect(all.filter((address) => !allowing(address))).toEqual(permitted);
});

it('knows a range from a mistake', () => {
  expect(words('10.0.0.0/8 ::1/128 10/8 010.0.0.0/8 10.0.0.0/33 10.0.0.0/ host/8').filter(checkCidr)).toHaveLength(2);
  expect(() => createAddressGuard(['10/8'])).toThrow('INTENTGATE_ALLOW_TARGETS');
});

it.each(words('2130706433 0x7f.1 0177.0.0.1 127.1 127.0.0.1. ①②⑦.0.0.1 [::ffff:7f00:1] LOCALHOST. a.localhost'))(
  'sees loopback in the host %s',
  (host) => expect(parseTarget(`http://${host}/`, guard)).toContain('INTENTGATE_ALLOW_TARGETS'),
);

it.each(words('file:///hush https://user:hush@example.com/ example.com?hush'))('refuses %s unquoted', (url) => {
  expect(parseTarget(url, guard)).toEqual(expect.stringMatching(/^The URL (?!.*hush)/));
});
