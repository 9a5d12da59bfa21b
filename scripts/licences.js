import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

function noticeOf(folder) {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((candidate) => /^licen[cs]e/i.test(candidate));
  const text = file
    ? readFileSync(join(folder, file), 'utf8').replaceAll('\r\n', '\n').trim()
    : `By ${author.name ?? author}. The package names its licence and ships no text of it.`;
  return `${name}\n${version}, ${license}\n\n${text}\n`;
}

/** The licences of the packages that these files belong to. */
export function licencesOf(paths) {
  const folders = paths.flatMap(
    (path) => /^.*node_modules[/\\](@[^/\\]+[/\\])?[^/\\]+/.exec(path)?.[0] ?? [],
  );
  return [...new Set(folders)]
    .map(noticeOf)
    .sort()
    .join(`\n${'-'.repeat(80)}\n\n`);
}
