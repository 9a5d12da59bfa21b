// Writes recording.json from the released bundle. Run it after adding a step: node __tests__/release/replay/record.js
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cleanUp, tempFolder } from '../../support/cleanup.js';
import { STEPS } from './steps.js';

const RELEASE = 'd3ae3a6';

const folder = tempFolder();
const archive = execFileSync('git', ['archive', RELEASE, 'dist'], { maxBuffer: 2 ** 26 });
execFileSync('tar', ['-x', '-C', folder], { input: archive });
process.env.TEST_DIST = join(folder, 'dist');
const { play } = await import('./play.js');

const recording = {};
for (const [name, step] of Object.entries(STEPS)) recording[name] = await play(step);
writeFileSync(new URL('recording.json', import.meta.url), `${JSON.stringify(recording, null, 2)}\n`);
await cleanUp();
