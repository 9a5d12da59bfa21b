// Finds what would keep a reply or the cookies from being saved, while nothing is sent yet. It changes nothing on disk.
import fs, { type Stats } from 'node:fs';
import { userInfo } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { IS_WINDOWS } from './file-names.ts';
import { behindLinks, guarded, whenReleased } from './temporary-file.ts';

const STICKY = 0o1000;
/** libuv's UV_FS_O_EXLOCK, which Node does not name. With it, Windows opens a file only if nobody else has it open. */
const UNSHARED = 0x1000_0000;

/** Throws a `Failure` of kind `file` that names `subject`. */
export function checkWritable(path: string, subject: string): void {
  guarded(subject, () => {
    const old = fs.statSync(path, { throwIfNoEntry: false });
    if (old && !old.isFile()) return fs.accessSync(path, fs.constants.W_OK);
    const file = behindLinks(path);
    const folder = nearestFolder(file);
    // Windows ignores the read-only mark of a folder, and so does this call.
    fs.accessSync(folder, fs.constants.W_OK);
    // A name that is too long shows only in a folder that is there.
    if (!old) fs.lstatSync(join(folder, basename(file)), { throwIfNoEntry: false });
    else if (IS_WINDOWS) checkReplaceableOnWindows(file, old);
    else checkOwner(old, fs.statSync(folder));
  });
}

/** The file's folder or, if that is still to be made, the one in which that would start. */
function nearestFolder(path: string): string {
  const folder = dirname(path);
  const stats = fs.statSync(folder, { throwIfNoEntry: folder === path });
  if (stats && !stats.isDirectory()) throw new Error('part of the path is not a folder');
  return stats ? folder : nearestFolder(folder);
}

function checkReplaceableOnWindows(path: string, { mode }: Stats): void {
  if (!(mode & 0o200)) throw new Error('it is read-only');
  whenReleased(() => fs.closeSync(fs.openSync(path, fs.constants.O_RDWR | UNSHARED)));
}

/** In a folder such as /tmp, only root and the owners of the file and of the folder may replace a file. */
function checkOwner(file: Stats, folder: Stats): void {
  if (folder.mode & STICKY && ![0, file.uid, folder.uid].includes(ownId() ?? file.uid))
    throw new Error('it belongs to another user');
}

function ownId(): number | undefined {
  try {
    return userInfo().uid;
  } catch {
    // A container's user may have no account to look up.
    return undefined;
  }
}
