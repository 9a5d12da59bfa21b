/** Where `offset` is, in the words of a message. Messages give this in place of the text, which may be secret. */
export function positionIn(text: string, offset: number): string {
  let [line, lineStart] = [1, 0];
  for (let at = 0; at < offset; at++) {
    if (text[at] !== '\n' && (text[at] !== '\r' || text[at + 1] === '\n')) continue;
    line++;
    lineStart = at + 1;
  }
  return `line ${line}, column ${offset - lineStart + 1}`;
}

/** The first of several places, and how many follow. */
export function positionsIn(text: string, first: number, total: number): string {
  return positionIn(text, first) + (total > 1 ? ` (and ${total - 1} more)` : '');
}
