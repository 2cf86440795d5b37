import { encodingOf } from '#json';

/** Why a file proves nothing, and where that shows. */
export class ProofFault extends Error {
  constructor(
    readonly line: number,
    reason: string,
  ) {
    super(`line ${line}: ${reason}`);
  }
}

const MAX_LINE_CHARACTERS = 64 * 1024 * 1024;
const SNIFFED_BYTES = 8;

type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

async function* decode(chunks: Chunks): AsyncGenerator<string> {
  let opening = Buffer.alloc(0);
  let decoder;
  for await (const chunk of chunks) {
    if (decoder) {
      yield decoder.decode(chunk, { stream: true });
      continue;
    }
    opening = Buffer.concat([opening, chunk]);
    if (opening.length < SNIFFED_BYTES) continue;
    decoder = new TextDecoder(encodingOf(opening));
    yield decoder.decode(opening, { stream: true });
  }
  yield decoder ? decoder.decode() : opening.toString();
}

/** The lines that are not empty, of UTF-8 or UTF-16 with any byte-order mark, ended by LF or CRLF. */
export async function* readLines(chunks: Chunks): AsyncGenerator<{ number: number; text: string }> {
  let number = 1;
  let open = '';
  for await (const decoded of decode(chunks)) {
    const pieces = decoded.split('\n');
    for (const [index, piece] of pieces.entries()) {
      open += piece;
      if (open.length > MAX_LINE_CHARACTERS) throw new ProofFault(number, 'the line is longer than any in an export');
      if (index === pieces.length - 1) break;
      if (open.trim() !== '') yield { number, text: open.trimEnd() };
      open = '';
      number++;
    }
  }
  if (open.trim() !== '') yield { number, text: open.trimEnd() };
}
