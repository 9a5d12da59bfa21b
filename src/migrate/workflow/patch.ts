import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';

/** A unified diff for `git apply` and `patch -p1`. It compares bytes, as they do, so it fits any encoding. */
export function unifiedDiff(path: string, before: Buffer, after: Buffer): Buffer {
  const [old, changed] = [before.toString('latin1'), after.toString('latin1')];
  const options = { context: 3, headerOptions: FILE_HEADERS_ONLY };
  const hunks = createTwoFilesPatch('a', 'b', old, changed, undefined, undefined, options).replace(
    /^[^@]*/,
    '',
  );
  // Without a tab after it, patch takes a name to end at its first blank.
  const name = path.includes(' ') ? `${path}\t` : path;
  return Buffer.concat([Buffer.from(`--- a/${name}\n+++ b/${name}\n`), Buffer.from(hunks, 'latin1')]);
}
