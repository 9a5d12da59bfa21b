import { parseEach } from '../../inputs/fault.ts';
import { HTTP_TOKEN } from '../../inputs/values.ts';
import { checkHeaderValue, type Header, headerValue, withDefaults } from '../../request/headers.ts';
import { isCredentialName } from '../../secrets/secrets.ts';
import { type Curl, type Option, untranslatable } from './arguments.ts';
import { translateBody } from './body.ts';
import { expanding, hasPlaceholder, outline } from './placeholders.ts';
import type { StepBuilder } from './step-builder.ts';

/** The headers, and with them the body and the credentials, since each can override the others. */
export function translateContent(curl: Curl, step: StepBuilder): void {
  const typed = parseEach(curl.all('header'), typedHeader);
  const removed = new Set(typed.flatMap(({ removes }) => removes ?? []));
  const implied = impliedHeaders(curl).filter(([name]) => !removed.has(name.toLowerCase()));
  const own = typed.flatMap(({ header }) => (header ? [header] : []));
  const withBody = translateBody(curl, step, withDefaults(implied, own));

  const hasBody = step.values.has('body-mode') || step.values.has('files');
  for (const name of ['accept', 'user-agent', 'host', ...(hasBody ? ['content-type'] : [])]) {
    if (!removed.has(name) || headerValue(own, name) !== undefined) continue;
    throw untranslatable(
      { flag: `-H '${name}:'` },
      `Hookline always sends that header. Give it a value, or send it empty with -H '${name};'.`,
    );
  }
  checkOneLogin(curl, own);
  const headers = translateCredentials(curl, step, withBody, removed.has('authorization'));
  step.setPairs(
    'headers',
    headers.flatMap((header) => sendable(header, step)),
  );
}

function typedHeader(option: Option): { header?: Header; removes?: string } {
  if (option.value.startsWith('@'))
    throw untranslatable(option, "Write the file's headers out, each with -H.");
  const [, name = '', separator, rest = ''] = /^([^:;]*)([:;])(.*)$/s.exec(option.value) ?? [];
  const value = rest.trim();
  if (!HTTP_TOKEN.test(outline(name)) || (separator === ';' && value !== '')) {
    throw untranslatable(option, "Its value is not a header. Write it as 'Name: value'.");
  }
  checkHeaderValue(value, `A value of ${option.flag}`);
  return separator === ':' && value === '' ? { removes: name.toLowerCase() } : { header: [name, value] };
}

/** The headers that flags other than `-H` stand for. */
function impliedHeaders(curl: Curl): Header[] {
  const agent = curl.last('user-agent');
  if (agent?.value === '')
    throw untranslatable(agent, 'Hookline always sends a User-Agent. Give it a value.');
  const cookies = curl.all('cookie').filter(({ value }) => value.includes('='));
  const range = curl.value('range');
  const values = {
    'User-Agent': agent?.value,
    Referer: curl.value('referer')?.replace(/;auto$/, ''),
    Range: range && `bytes=${range}${/^\d+$/.test(range) ? '-' : ''}`,
    Cookie: cookies.map(({ value }) => value).join(';'),
    'Accept-Encoding': curl.has('compressed') ? 'deflate, gzip, br' : '',
  };
  return Object.entries(values).flatMap(([name, value]) => {
    if (!value) return [];
    checkHeaderValue(value, `The ${name} header`);
    return [[name, value.trim()] as const];
  });
}

function checkOneLogin(curl: Curl, headers: readonly Header[]): void {
  const hasHeader = headerValue(headers, 'authorization') !== undefined;
  const login = hasHeader
    ? { flag: "-H 'Authorization'" }
    : (curl.last('user') ?? curl.last('oauth2-bearer'));
  if (login && curl.all('url').some(({ value }) => /^(\w+:\/\/)?[^/?#]*@/.test(value))) {
    throw untranslatable(login, 'The URL holds credentials too. Keep one of the two.');
  }
}

/** Returns the headers that are left. As in curl, an `Authorization` header beats the flags. */
function translateCredentials(
  curl: Curl,
  step: StepBuilder,
  headers: Header[],
  isRemoved: boolean,
): Header[] {
  const authorization = headerValue(headers, 'authorization');
  if (authorization !== undefined) {
    const token = /^Bearer ([^\s,]+)$/.exec(authorization)?.[1];
    if (token === undefined) return headers;
    step.setSecret('bearer-token', token);
    return headers.filter(([name]) => name.toLowerCase() !== 'authorization');
  }
  if (isRemoved) return headers;
  const [token, user] = [curl.value('oauth2-bearer'), curl.value('user')];
  if (token) step.setSecret('bearer-token', token);
  else if (user) translateUser(user, step);
  if (curl.has('digest') && !token) step.set('auth-scheme', 'digest');
  return headers;
}

function translateUser(user: string, step: StepBuilder): void {
  const [, name = '', password = ''] = /^([^:]*):?(.*)$/s.exec(user) ?? [];
  if (name.trim() === '' || password.trim() === '') {
    step.setSecret('username', password === '' && name ? name : user);
    if (name === user && !hasPlaceholder(user))
      step.note('username', 'curl would ask for the password. Add it as password.');
  } else {
    step.set('username', name);
    step.setSecret('password', password);
  }
}

function sendable([name, value]: Header, step: StepBuilder): Header[] {
  switch (name.toLowerCase()) {
    case 'content-length':
      return [];
    case 'accept-encoding': {
      const codings = value.split(',').filter((coding) => !/zstd/i.test(coding));
      if (/zstd/i.test(value)) step.note('headers', 'zstd is left out: Hookline cannot decompress it.');
      return [[name, codings.join(',').trim()]];
    }
    default:
      if (isCredentialName(outline(name)) && value !== '' && !hasPlaceholder(value)) {
        step.note('headers', `Keep the value of ${outline(name)} in a secret.`);
      }
      return [[name, expanding(value)]];
  }
}
