import type { Checked, Issue, Json, JsonObject } from './json-value.js';
import { bodyField, literalFault, MAX_DEPTH, MAX_ISSUES, textFault, TOO_DEEP } from './limits.js';
import { setOwn } from './own-property.js';
import { decodeText } from './text-encoding.js';

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** Like `JSON.parse`, but refuses by path whatever could not be stored or compared exactly. */
export function parseStrictJson(text: string): Checked<Json> {
  const parser = new StrictParser(text);
  try {
    const value = parser.readDocument();
    if (parser.issues.length === 0) return { ok: true, value };
  } catch (error) {
    if (!(error instanceof ParsingStopped)) throw error;
  }
  return { ok: false, issues: parser.issues };
}

export function readJson(bytes: Uint8Array): Checked<Json> {
  const text = decodeText(bytes);
  return text.ok ? parseStrictJson(text.value) : text;
}

class ParsingStopped extends Error {}

class StrictParser {
  readonly issues: Issue[] = [];
  private readonly path: (string | number)[] = [];
  private offset = 0;
  /** Whether the string last read had an escape or a surrogate; any other needs no second look. */
  private unusualString = false;

  constructor(private readonly text: string) {}

  readDocument(): Json {
    if (this.text.startsWith('\uFEFF')) this.offset = 1;
    const value = this.readValue();
    if (this.peek() !== undefined) this.stop('the end of the text');
    return value;
  }

  private readValue(): Json {
    switch (this.peek()) {
      case '{':
        return this.readObject();
      case '[':
        return this.readArray();
      case '"': {
        const text = this.readString();
        if (this.unusualString) this.report(textFault(text, 'text'));
        return text;
      }
      case 't':
        return this.readWord('true', true);
      case 'f':
        return this.readWord('false', false);
      case 'n':
        return this.readWord('null', null);
      default:
        return this.readNumber();
    }
  }

  private readObject(): JsonObject {
    this.open();
    const object: JsonObject = {};
    if (this.take('}')) return object;
    do {
      if (this.peek() !== '"') this.stop('a key in double quotes');
      const key = this.readString();
      this.path.push(key);
      if (this.unusualString) this.report(textFault(key, 'key'));
      if (Object.hasOwn(object, key)) this.report('The key is repeated; send it once');
      if (!this.take(':')) this.stop('":"');
      setOwn(object, key, this.readValue());
      this.path.pop();
    } while (this.take(','));
    if (!this.take('}')) this.stop('"," or "}"');
    return object;
  }

  private readArray(): Json[] {
    this.open();
    const items: Json[] = [];
    if (this.take(']')) return items;
    do {
      this.path.push(items.length);
      items.push(this.readValue());
      this.path.pop();
    } while (this.take(','));
    if (!this.take(']')) this.stop('"," or "]"');
    return items;
  }

  private readString(): string {
    const { text } = this;
    const start = this.offset++;
    let unusual = false;
    for (let code = text.charCodeAt(this.offset); code !== QUOTE; code = text.charCodeAt(this.offset)) {
      if (code === BACKSLASH) {
        ESCAPE.lastIndex = this.offset;
        if (!ESCAPE.test(text)) this.stop('a valid escape (write a backslash as \\\\)');
        this.offset = ESCAPE.lastIndex;
        unusual = true;
      } else if (code >= 0x20) {
        if (code >= 0xd800) unusual = true;
        this.offset++;
      } else {
        if (code === 0) this.report(textFault('\0', 'text'));
        this.stop('a closing quote (escape control characters, as in \\n)');
      }
    }
    this.offset++;
    this.unusualString = unusual;
    return unusual ? (JSON.parse(text.slice(start, this.offset)) as string) : text.slice(start + 1, this.offset - 1);
  }

  private readNumber(): number {
    NUMBER.lastIndex = this.offset;
    if (!NUMBER.test(this.text)) {
      if (/^(?:NaN|-?Infinity)/.test(this.text.slice(this.offset))) this.report('Expected a finite number');
      this.stop('a value');
    }
    const literal = this.text.slice(this.offset, NUMBER.lastIndex);
    const value = Number(literal);
    this.offset += literal.length;
    this.report(literalFault(literal, value));
    // Negative zero is stored and sent as 0, so a rule that divides by it must see 0 too.
    return value === 0 ? 0 : value;
  }

  private readWord(word: string, value: Json): Json {
    if (!this.text.startsWith(word, this.offset)) this.stop('a value');
    this.offset += word.length;
    return value;
  }

  private open(): void {
    if (this.path.length >= MAX_DEPTH) {
      this.report(TOO_DEEP);
      throw new ParsingStopped();
    }
    this.offset++;
  }

  private peek(): string | undefined {
    let next = this.text[this.offset];
    while (next === ' ' || next === '\n' || next === '\r' || next === '\t') next = this.text[++this.offset];
    return next;
  }

  private take(punctuation: string): boolean {
    if (this.peek() !== punctuation) return false;
    this.offset++;
    return true;
  }

  private report(message: string | undefined): void {
    if (message === undefined) return;
    if (this.issues.push({ field: bodyField(this.path), message }) >= MAX_ISSUES) throw new ParsingStopped();
  }

  private stop(expected: string): never {
    const lines = this.text.slice(0, this.offset).split(/\r\n?|\n/);
    const column = (lines.at(-1)?.length ?? 0) + 1;
    const code = this.text.codePointAt(this.offset);
    const found = code === undefined ? 'the end of the text' : JSON.stringify(String.fromCodePoint(code));
    this.issues.push({
      field: 'body',
      message: `Not valid JSON at line ${lines.length}, column ${column}: expected ${expected}, found ${found}`,
      line: lines.length,
    });
    throw new ParsingStopped();
  }
}
