import { InputFault } from '../../inputs/fault.ts';
import { jsonOutline, wholeExpression } from './expressions.ts';
import { asMapping } from './mapping.ts';
import type { Setting } from './old-step.ts';

/** The entries of a JSON object of plain values, with a digit for each expression. Undefined for any other text. */
export function flatEntries(text: string): [name: string, value: string][] | undefined {
  const outline = jsonOutline(text);
  const entries = Object.entries(asMapping(outline));
  const isFlat = outline === asMapping(outline) && entries.every(([, value]) => typeof value !== 'object');
  return isFlat ? entries.map(([name, value]) => [name, String(value)]) : undefined;
}

/** Headers that an action takes as a JSON object. Hookline reads the same, so what an expression holds stays inside its string. */
export class JsonHeaders {
  /** All of it is one expression, so no header is known. */
  readonly isOpaque: boolean;
  readonly #setting: Setting;
  readonly #entries: readonly (readonly [name: string, value: string])[];

  constructor(setting: Setting) {
    this.isOpaque = wholeExpression(setting.text) !== undefined;
    const entries = this.isOpaque ? [] : flatEntries(setting.text || '{}');
    if (!entries)
      throw new InputFault(`Its ${setting.name} is not a JSON object of texts. Mend it, and run this again.`);
    this.#setting = setting;
    this.#entries = entries;
  }

  get(name: string): string | undefined {
    return this.#entries.find(([key]) => key.toLowerCase() === name)?.[1];
  }

  /** The value for `headers`, with a `Content-Type` added unless one is there. */
  withType(type: string | undefined): string {
    const { text, reference } = this.#setting;
    if (type === undefined || this.get('content-type') !== undefined) return reference;
    if (!this.isOpaque && this.#entries.length === 0) return `Content-Type: ${type}`;
    // A line of `headers` may be a whole JSON object.
    if (this.isOpaque) return `Content-Type: ${type}\n${reference}\n`;
    return text.replace(
      /\{(\s*)/,
      (_, gap: string) => `{${gap}"Content-Type": ${JSON.stringify(type)},${gap || ' '}`,
    );
  }
}
