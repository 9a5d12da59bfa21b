/** A request without what two clients may differ in: their names, the boundary and the headers' order. */
export function essenceOf({ method, url, headers, body, socket }) {
  const boundary = /boundary=(.*)/.exec(headers['content-type'])?.[1];
  const neutral = (text) => (boundary ? text.replaceAll(boundary, 'BOUNDARY') : text);
  const kept = Object.entries(headers).filter(
    ([name, value]) =>
      !['connection', 'proxy-connection', 'expect'].includes(name) &&
      !(name === 'content-length' && (boundary || value === '0')) &&
      !(name === 'user-agent' && /^(curl|hookline)\//.test(value)),
  );
  return {
    method,
    url,
    headers: Object.fromEntries(kept.map(([name, value]) => [name, neutral(String(value))])),
    body: neutral(body.toString('latin1')),
    client: socket.getPeerCertificate?.()?.subject?.CN,
  };
}
