import type { KeyObject } from 'node:crypto';
import { ExportCheck } from './export-check.js';
import { formatLine, type ExportLine } from './export-lines.js';
import { ProofFault, readLines } from './proof-file.js';
import { isSignedBy, keyIdOf, PROOF_FORMAT, readPublicKey, type Signed, type Statement } from './statements.js';

const MAX_RECEIPT_CHARACTERS = 2_000_000;
const NOT_A_PROOF = 'this opens neither an audit export in JSON Lines nor a receipt';

export type Verified =
  | Extract<Statement, { kind: 'receipt' }>
  | (Extract<Statement, { kind: 'header' }> & Pick<ExportCheck, 'counts' | 'head'>);

function parseObject(text: string): Record<string, unknown> {
  try {
    return { ...(JSON.parse(text) as object) };
  } catch {
    return {};
  }
}

function parseLine(text: string): ExportLine | undefined {
  const { kind, body, hash, payload, signature } = parseObject(text);
  if (typeof kind !== 'string' || typeof body !== 'string') return undefined;
  const isText = (value: unknown) => typeof value === 'string';
  if (kind === 'entry' ? !isText(hash) || (payload !== null && !isText(payload)) : !isText(signature)) return undefined;
  return { kind, body, hash, payload, signature } as ExportLine;
}

function open(signed: Signed, key: KeyObject, line: number): Statement {
  if (!isSignedBy(signed, key)) {
    throw new ProofFault(line, `the signature does not match key ${keyIdOf(key)}: the wrong key, or a changed line`);
  }
  const statement = JSON.parse(signed.body) as Statement;
  if (statement.v !== PROOF_FORMAT) throw new ProofFault(line, 'a later format: upgrade Intentgate to check it');
  if (statement.kind !== signed.kind) throw new ProofFault(line, `the kind was changed from ${statement.kind}`);
  return statement;
}

function keyWithin({ body }: Signed, line: number): KeyObject {
  const { publicKey } = parseObject(body);
  const key = typeof publicKey === 'string' ? readPublicKey(publicKey) : undefined;
  if (!key) throw new ProofFault(line, 'the public key in the file cannot be read');
  return key;
}

type Lines = ReturnType<typeof readLines>;

/** A receipt is one JSON value, which whoever saved it may have indented or put in another order. */
async function verifyReceipt(opening: string, rest: Lines, trusted: KeyObject | undefined): Promise<Verified> {
  let text = opening;
  for await (const line of rest) {
    text += line.text;
    if (text.length > MAX_RECEIPT_CHARACTERS) throw new ProofFault(1, NOT_A_PROOF);
  }
  const signed = parseLine(text);
  if (signed?.kind !== 'receipt') throw new ProofFault(1, NOT_A_PROOF);
  const strings = text.match(/"[^"\\]*(?:\\.[^"\\]*)*"/g) ?? [];
  // Three names and their values. Counting in the text also finds a name that is given twice.
  if (strings.length !== 6) throw new ProofFault(1, 'the receipt has a field that is not signed');
  return open(signed, trusted ?? keyWithin(signed, 1), 1) as Verified;
}

/** Checks an export or a receipt, by the file's own key unless one is `trusted`. Throws the first ProofFault. */
export async function verifyProof(chunks: Parameters<typeof readLines>[0], trusted?: KeyObject): Promise<Verified> {
  const lines = readLines(chunks);
  const first = await lines.next();
  if (first.done) throw new ProofFault(1, 'the file is empty');
  let { number } = first.value;
  const opening = parseLine(first.value.text);
  if (opening?.kind !== 'header') return verifyReceipt(first.value.text, lines, trusted);
  if (formatLine(opening) !== first.value.text) throw new ProofFault(number, 'the header was changed');
  const key = trusted ?? keyWithin(opening, number);
  const header = open(opening, key, number) as Extract<Statement, { kind: 'header' }>;
  const check = new ExportCheck(header.organizationId);
  check.cover(first.value.text);

  for await (const { text, number: current } of lines) {
    number = current;
    if (check.ended) throw new ProofFault(number, 'a line was appended after the trailer');
    const line = parseLine(text);
    if (!line || formatLine(line) !== text) {
      throw new ProofFault(number, `the line was changed or cut short: expected ${check.expectation}`);
    }
    const fault = line.kind === 'entry' ? check.entry(line) : check.statement(open(line, key, number), line.body);
    if (fault) throw new ProofFault(number, fault);
    check.cover(text);
  }
  if (!check.ended) throw new ProofFault(number + 1, `the file is cut short: expected ${check.expectation}`);
  return { ...header, counts: check.counts, head: check.head };
}
