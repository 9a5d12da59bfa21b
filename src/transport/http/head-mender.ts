import { HTTP_TOKEN } from '../../inputs/values.ts';
import { headersTooLarge, LARGEST_HEADERS } from '../network-failure.ts';
import { notHttp } from './not-http.ts';

interface Field {
  readonly name: string;
  value: string;
  readonly line: number;
}

const STATUS_LINE = /^HTTP\/\d\.\d (\d{3})(?: |$)/;
const CONTROL_CHARACTER = /[\x00-\x08\x0a-\x1f\x7f]/;
/** HTTP/2's SETTINGS or GOAWAY frame: a short length in three bytes, and then its type. */
const HTTP2_FRAME = /^\x00\x00.[\x04\x07]/s;
// Node's parser applies the exact limit, to names and values alone. This one bounds what is held until then.
const LARGEST_HELD = 2 * LARGEST_HEADERS;
const NOTHING = Buffer.alloc(0);

/**
 * Rewrites the head of an HTTP/1.1 reply into the strict form that Node's parser takes. It mends only what has one
 * meaning: bare line feeds, folded lines, blanks before a colon, equal lengths, and a length beside chunks. The body is
 * left to the strict parser, which is what notices a cut. Node's lenient parser would loosen those checks too.
 */
export class HeadMender {
  wasMended = false;
  #isOver = false;
  #unfinishedLine = '';
  #statusLine = '';
  #fields: Field[] = [];
  #line = 0;
  #size = 0;

  /** What the parser is to get, now that `chunk` has come. Throws a `Failure` if the head cannot be read. */
  pass(chunk: Buffer): Buffer {
    if (this.#isOver) return chunk;
    let heads = '';
    let start = 0;
    while (!this.#isOver && start < chunk.length) {
      const end = chunk.indexOf('\n', start) + 1 || chunk.length;
      heads += this.#take(chunk.toString('latin1', start, end));
      start = end;
    }
    return heads ? Buffer.concat([Buffer.from(heads, 'latin1'), chunk.subarray(start)]) : NOTHING;
  }

  /** Takes a line or a part of one. Returns the whole head if this ends it. */
  #take(piece: string): string {
    if ((this.#size += piece.length) > LARGEST_HELD) throw headersTooLarge();
    const text = this.#unfinishedLine + piece;
    if (!this.#statusLine) checkOpening(text);
    this.#unfinishedLine = piece.endsWith('\n') ? '' : text;
    if (this.#unfinishedLine) return '';
    const hasReturn = text.endsWith('\r\n');
    const line = text.slice(0, hasReturn ? -2 : -1);
    this.wasMended ||= !hasReturn;
    if (line === '') return this.#statusLine && this.#finish();
    this.#line++;
    if (!this.#statusLine) this.#takeStatus(line);
    else this.#takeField(line);
    return '';
  }

  #takeStatus(line: string): void {
    if (!STATUS_LINE.test(line) || line.includes('\r')) throw notHttp('status-line');
    this.#statusLine = line;
  }

  #takeField(text: string): void {
    const line = this.#line;
    if (CONTROL_CHARACTER.test(text)) throw notHttp('control-character', { line });
    const previous = this.#fields.at(-1);
    if (previous && isBlank(text[0])) {
      this.wasMended = true;
      previous.value += `${previous.value && ' '}${withoutBlanks(text)}`;
      return;
    }
    const colon = text.indexOf(':');
    if (colon < 0) throw notHttp('no-colon', { line });
    const name = withoutBlanks(text.slice(0, colon));
    if (!HTTP_TOKEN.test(name)) throw notHttp('header-name', { line });
    this.wasMended ||= name.length < colon;
    this.#fields.push({ name, value: withoutBlanks(text.slice(colon + 1)), line });
  }

  #finish(): string {
    const fields = this.#withOneFraming(this.#fields);
    const head = [this.#statusLine, ...fields.map(({ name, value }) => `${name}: ${value}`), '\r\n'];
    // After an interim reply such as 100 Continue comes another head. After a 101 comes another protocol.
    this.#isOver = !/^1(?!01)/.test(STATUS_LINE.exec(this.#statusLine)?.[1] ?? '');
    [this.#statusLine, this.#fields, this.#line, this.#size] = ['', [], 0, 0];
    return head.join('\r\n');
  }

  /** Leaves one way to tell where the body ends, as RFC 9112, section 6.3, prescribes. */
  #withOneFraming(fields: Field[]): Field[] {
    const lengths = fields.filter(({ name }) => /^content-length$/i.test(name));
    const [first] = lengths;
    if (!first) return fields;
    const coding = fields.findLast(({ name, value }) => value && /^transfer-encoding$/i.test(name));
    if (coding && !/(^|,)[ \t]*chunked$/i.test(coding.value))
      throw notHttp('length-beside-coding', { line: coding.line });
    const length = coding ? undefined : soleLength(lengths);
    this.wasMended ||= lengths.length > 1 || length !== first.value;
    first.value = length ?? '';
    const dropped = new Set(coding ? lengths : lengths.slice(1));
    return fields.filter((field) => !dropped.has(field));
  }
}

/** Another protocol is refused by its first bytes, since it may never send a line feed. */
function checkOpening(text: string): void {
  if (HTTP2_FRAME.test(text)) throw notHttp('only-http2');
  const mayBeFrame = text.length < 4 && text.startsWith('\0');
  const isEmptyLine = /^\r?\n?$/.test(text);
  if (!mayBeFrame && !isEmptyLine && !'HTTP/'.startsWith(text.slice(0, 5))) throw notHttp('status-line');
}

function soleLength(lengths: readonly Field[]): string | undefined {
  let sole: string | undefined;
  for (const { value, line } of lengths) {
    for (const length of value.split(',').map(withoutBlanks)) {
      if (!/^\d+$/.test(length)) throw notHttp('length', { line });
      if (Number(length) !== Number((sole ??= length))) throw notHttp('two-lengths', { line });
    }
  }
  return sole;
}

function isBlank(character: string | undefined): boolean {
  return character === ' ' || character === '\t';
}

/** `trim` would also take the byte A0, which may be the last of a UTF-8 character. */
function withoutBlanks(text: string): string {
  let [start, end] = [0, text.length];
  while (isBlank(text[start])) start++;
  while (end > start && isBlank(text[end - 1])) end--;
  return text.slice(start, end);
}
