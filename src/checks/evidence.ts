import { headerValue } from '../request/headers.ts';
import type { Facts } from './criteria.ts';
import { parseJson, type Json } from './json.ts';
import { Stopped } from './time-limit.ts';

/** The facts of one attempt. The body is read once, and parsed once, if a check asks for it. */
export interface Evidence extends Facts {
  /** Undefined if there is no reply. */
  text(): Promise<string | undefined>;
  /** Undefined if the body is not JSON. */
  json(): Promise<Json | undefined>;
}

export function evidenceOf(facts: Facts): Evidence {
  const { timing, certificate, reply } = facts;
  let text: Promise<string | undefined> | undefined;
  let json: Promise<Json | undefined> | undefined;
  const readText = async (): Promise<string | undefined> => {
    // In bytes that are still compressed, "not contains" would always hold.
    const [coding] =
      /\b(zstd|compress)\b/i.exec(headerValue(reply?.headers ?? [], 'content-encoding') ?? '') ?? [];
    if (coding) throw new Stopped(`the body is compressed with ${coding}, which is not supported`);
    const body = await reply?.text();
    if (reply && body === undefined) throw new Stopped('the body is over 100 MiB, too large to look into');
    return body;
  };
  const evidence: Evidence = {
    timing,
    certificate,
    reply,
    text: () => (text ??= readText()),
    json: () => (json ??= evidence.text().then((body) => parseJson(body ?? ''))),
  };
  return evidence;
}
