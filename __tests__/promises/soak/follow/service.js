import { COMMIT, FATES } from './plan.js';

const OTHER_COMMIT = '5f3a9c0000000000000000000000000000000000';

const json = (status, value, ...headers) => ({
  status,
  // An id of twenty digits goes out as a number, which a double cannot hold.
  body: JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? JSON.rawJSON(String(part)) : part)),
  headers: ['Content-Type: application/json', ...headers],
});

/** A deploy service and the app that it deploys. It knows how many `triggers` it got, and what became of their `deploys`. */
export class Service {
  triggers = 0;
  deploys = [];
  #run;

  constructor(run) {
    this.#run = run;
  }

  get isLive() {
    return this.deploys.length > 0 && this.deploys.every(({ state }) => state === 'live');
  }

  /** `origins` are the service's `own` and that of a `stranger`. */
  trigger(origins) {
    const { deploys, flaw, header, isRelative } = this.#run;
    this.triggers++;
    this.deploys = deploys.map(({ id, fate }) => ({ id, state: 'new', ahead: [...FATES[fate]] }));
    const origin = flaw === 'foreign URL' ? origins.stranger : isRelative ? '' : origins.own;
    const url = `${origin}/deploys/${encodeURIComponent(deploys[0].id)}`;
    if (flaw === 'no body' || flaw === 'no header') return { status: 202, body: '', headers: [] };
    // Beside an operation's header, Location names the resource, which is there long before the operation ends.
    if (header)
      return json(202, {}, `${header}: ${url}`, ...(header === 'Location' ? [] : ['Location: /site']));
    const all = flaw === 'empty list' ? [] : deploys.map(({ id }) => ({ id }));
    if (flaw === 'null id' || flaw === 'empty id') all.at(-1).id = flaw === 'null id' ? null : '';
    return json(201, { ...all[0], url, all });
  }

  read(path) {
    if (path === '/version.json') return this.#version();
    const [, id] = /^\/deploys\/([^/?]+)$/.exec(path) ?? [];
    const deploy = id && this.deploys.find((one) => String(one.id) === decodeURIComponent(id));
    if (!deploy) return json(200, { id: 'an older deploy', status: 'live' });
    const status = this.#advance(deploy);
    if (status === 'unknown') return json(404, { message: 'no such deploy' });
    const isOpenOperation = this.#run.header && ['queued', 'building'].includes(status);
    return isOpenOperation ? json(202, { status }, 'Retry-After: 0') : json(200, { status });
  }

  #advance(deploy) {
    return (deploy.state = deploy.ahead.shift() ?? deploy.state);
  }

  #version() {
    const { previous } = this.#run;
    const release = (commit, builtAt) => json(200, { commit, builtAt }, `X-Release: ${builtAt}`);
    const state = this.deploys[0] && this.#advance(this.deploys[0]);
    if (state === 'live') return release(COMMIT, 2000);
    if (state === 'superseded') return release(OTHER_COMMIT, 3000);
    if (previous === 'none') return json(404, { message: 'no such app' });
    return release(previous === 'the same commit' ? COMMIT : OTHER_COMMIT, 1000);
  }
}
