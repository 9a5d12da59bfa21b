/** One of the ways to authenticate that a `WWW-Authenticate` header offers. */
export interface Challenge {
  /** In lower case. */
  readonly scheme: string;
  /** By lower-case name, without their quotes. */
  readonly parameters: ReadonlyMap<string, string>;
}

// The text up to a comma that is not in quotes. Servers' headers are small, and no two branches match the same text.
const LIST_ELEMENT = /(?:"(?:[^"\\]|\\.?)*"?|[^",])+/gs;
// A word that no "=" follows opens a challenge. Its first parameter may stand behind it.
const SCHEME = /^([^\s="]+)(?:$|\s+(?=[^\s=]))/;
const PARAMETER = /^([^\s="]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s="][^\s"]*))$/s;

/**
 * Reads a `WWW-Authenticate` value (RFC 9110, section 11.6.1), where commas part both the challenges and their
 * parameters. What is neither is passed over, such as the opaque token of a `Negotiate`.
 */
export function parseChallenges(header: string): Challenge[] {
  const challenges: { scheme: string; parameters: Map<string, string> }[] = [];
  for (const element of (header.match(LIST_ELEMENT) ?? []).map((text) => text.trim())) {
    const [opening = '', scheme] = SCHEME.exec(element) ?? [];
    if (scheme) challenges.push({ scheme: scheme.toLowerCase(), parameters: new Map() });
    const [, name, quoted, bare = ''] = PARAMETER.exec(element.slice(opening.length)) ?? [];
    if (name) challenges.at(-1)?.parameters.set(name.toLowerCase(), quoted?.replace(/\\(.)/gs, '$1') ?? bare);
  }
  return challenges;
}
