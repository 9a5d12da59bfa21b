import { InputFault } from '../../inputs/fault.ts';
import type { Inputs } from '../../inputs/inputs.ts';
import { readSmallFile } from '../../inputs/small-file.ts';
import { decodeTextFile } from '../../inputs/text-file.ts';
import { TemporaryFile } from '../../reply/temporary-file.ts';
import { formatCookieFile, parseCookieFile } from './cookie-file.ts';
import { Cookies } from './cookies.ts';

/** The cookies of `cookie-jar`, shared by every target and attempt. Both functions throw a `Failure` of kind `file`. */
export interface Jar {
  readonly cookies: Cookies;
  checkWritable(): void;
  save(): Promise<void>;
}

export function planJar(inputs: Inputs): Jar | undefined {
  const typed = inputs.get('cookie-jar') ?? '';
  if (/[/\\]$/.test(typed)) return inputs.fault('cookie-jar', 'It names a folder. Add the name of a file.');
  const path = inputs.path(typed);
  const stored = inputs.check('cookie-jar', () => {
    try {
      return parseCookieFile(decodeTextFile(readSmallFile(path) ?? Buffer.alloc(0)));
    } catch (error) {
      throw error instanceof InputFault
        ? new InputFault(`${error.message} The jar is left as it was.`)
        : error;
    }
  });
  if (!stored) return undefined;
  const cookies = new Cookies(stored);
  const newFile = (): TemporaryFile => TemporaryFile.beside(path, 'the cookie-jar', 0o600);
  return {
    cookies,
    checkWritable: () => newFile().discard(),
    async save() {
      const text = formatCookieFile(await cookies.all());
      const file = newFile();
      try {
        file.write(Buffer.from(text));
        file.commit();
      } finally {
        file.discard();
      }
    },
  };
}
