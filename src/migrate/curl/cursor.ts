/** A place in a text that only moves forward. */
export class Cursor {
  readonly #text: string;
  #at = 0;

  constructor(text: string) {
    this.#text = text;
  }

  get done(): boolean {
    return this.#at >= this.#text.length;
  }

  /** `pattern` must be sticky. */
  sees(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.#at;
    return pattern.exec(this.#text) ?? undefined;
  }

  /** As `sees`, and moves past the match. */
  take(pattern: RegExp): RegExpExecArray | undefined {
    const match = this.sees(pattern);
    this.#at += match?.[0].length ?? 0;
    return match;
  }

  /** The matched text, or none. */
  read(pattern: RegExp): string {
    return this.take(pattern)?.[0] ?? '';
  }
}
