// Replies as text, for servers that must be free to break the rules of HTTP.

export const head = (status, ...lines) => `${[`HTTP/1.1 ${status} Soak`, ...lines].join('\r\n')}\r\n\r\n`;
export const sized = (status, body, ...lines) => head(status, `Content-Length: ${body.length}`, ...lines);
export const whole = (status, body, ...lines) => sized(status, body, ...lines) + body;
export const refusal = (status, ...lines) => whole(status, 'no', ...lines);

export const SIGN_IN_PAGE = '<!doctype html><title>Sign in</title><form><input type="password"></form>';

/** What a front or a daemon answers when it has not passed the request on, although most of these look like success. */
export const WALLS = {
  'challenge as AWS WAF': whole(202, '', 'x-amzn-waf-action: challenge'),
  'challenge as Cloudflare': refusal(403, 'cf-mitigated: challenge'),
  'show a sign-in page with 203': whole(203, SIGN_IN_PAGE, 'Content-Type: text/html'),
  'say that the rules were not satisfied': whole(200, 'Hook rules were not satisfied.'),
};

/** Numbered lines, so that a piece that is lost, repeated or out of place shows. */
export function filler(size, padding = '.') {
  const line = (_, number) => `${number}\n`.padStart(1000, padding);
  return Array.from({ length: Math.ceil(size / 1000) }, line)
    .join('')
    .slice(-size);
}
