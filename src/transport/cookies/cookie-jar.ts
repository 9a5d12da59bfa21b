import { InputFault } from '../../inputs/fault.ts';
import type { Inputs } from '../../inputs/inputs.ts';
import { readSmallFile } from '../../inputs/small-file.ts';
import { decodeTextFile } from '../../inputs/text-file.ts';
import { checkFileName, isNullDevice } from '../../reply/file-names.ts';
import { TemporaryFile } from '../../reply/temporary-file.ts';
import { checkWritable } from '../../reply/writable.ts';
import { formatCookieFile, parseCookieFile } from './cookie-file.ts';
import { Cookies } from './cookies.ts';

/** The cookies of `cookie-jar`, shared by every target and attempt. Both functions throw a `Failure` of kind `file`. */
export interface Jar {
  readonly cookies: Cookies;
  checkWritable(): void;
  save(): Promise<void>;
}

const SUBJECT = 'the cookie-jar';

export function planJar(inputs: Inputs): Jar | undefined {
  const typed = inputs.get('cookie-jar') ?? '';
  if (/[/\\]$/.test(typed)) return inputs.fault('cookie-jar', 'It names a folder. Add the name of a file.');
  const path = inputs.path(typed);
  // As with curl, the null device gives cookies that last for the step and are saved nowhere.
  if (isNullDevice(path)) return { cookies: new Cookies([]), checkWritable() {}, async save() {} };
  const stored = inputs.check('cookie-jar', () => {
    checkFileName(inputs, 'cookie-jar', path);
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
  const newFile = (): TemporaryFile => TemporaryFile.beside(path, SUBJECT, 0o600);
  return {
    cookies,
    checkWritable() {
      checkWritable(path, SUBJECT);
      // Only a real file shows what an access list or a full disk allows.
      newFile().discard();
    },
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
