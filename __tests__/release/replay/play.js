import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { tempFolder } from '../../support/cleanup.js';
import { preloading } from '../../support/preload.js';
import { runAction } from '../../support/run.js';
import { inTurn, serve } from '../../support/servers.js';

const VARYING_OUTPUTS = ['duration-ms', 'timing'];

const mapValues = (object, map) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, map(value)]));

function filesIn(folder) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const paths = files.map(({ parentPath, name }) => join(parentPath, name));
  return Object.fromEntries(paths.map((path) => [relative(folder, path), readFileSync(path, 'latin1')]));
}

/** Runs one of `STEPS` and gives what a user could observe, with all that differs between runs replaced by a word. */
export async function play([inputs, replies = [], { env = {}, files = {} } = {}]) {
  const requests = [];
  const next = inTurn(...(replies.length > 0 ? replies : [{ body: 'ok' }]));
  const answerAs = (name) => (request, response) => {
    const { method, url, rawHeaders, body } = request;
    const headers = rawHeaders.flatMap((part, at) => (at % 2 ? [] : `${part}: ${rawHeaders[at + 1]}`));
    requests.push([`${name} ${method} ${url}`, ...headers, body.toString('latin1')].join('\n'));
    const reply = next({ number: requests.length }, response);
    return reply && { ...reply, headers: mapValues(reply.headers ?? {}, fill) };
  };
  const [origin, other] = [await serve(answerAs('ORIGIN')), await serve(answerAs('OTHER'))];
  const fill = (text) =>
    String(text)
      .replaceAll('ORIGIN', origin.url)
      .replaceAll('OTHER', other.url)
      .replaceAll('PORT', origin.port);
  const cwd = tempFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);

  const { code, outputs } = await runAction(mapValues({ url: 'ORIGIN/hook', ...inputs }, fill), {
    cwd,
    env: { ...mapValues(env, fill), ...preloading('Date.now = () => 1800000000000;') },
  });
  for (const name of VARYING_OUTPUTS) delete outputs[name];
  outputs.results = JSON.parse(outputs.results).map((result) => ({ ...result, 'duration-ms': undefined }));
  outputs.size = JSON.parse(outputs.size).body;
  const text = JSON.stringify({ code, requests, outputs, files: filesIn(cwd) })
    .replaceAll(cwd, 'WORKSPACE')
    .replace(new RegExp(`:(${origin.port}|${other.port})\\b`, 'g'), ':PORT')
    .replace(/hookline-[\da-f]{32}/g, 'BOUNDARY')
    .replace(/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g, 'UUID')
    .replace(/\w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT/g, 'DATE')
    .replace(/ in [\d.]+m?s\b/g, ' in TIME');
  return JSON.parse(text);
}
