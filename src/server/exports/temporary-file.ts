import type { FileHandle } from 'node:fs/promises';

/** Node's modules are loaded here and not imported, so that the pages also run on hosts that lack them. */
function nodeModules() {
  const load = process.getBuiltinModule ?? ((name: string) => module.require(name));
  return {
    fs: load('node:fs/promises') as typeof import('node:fs/promises'),
    os: load('node:os') as typeof import('node:os'),
  };
}

/**
 * Opens a file that no other process can find, and that is gone once it is closed. Returns `undefined` if this host has no
 * files, or does not let the process write one.
 */
export async function openTemporaryFile(): Promise<FileHandle | undefined> {
  let file: FileHandle | undefined;
  try {
    const { fs, os } = nodeModules();
    const path = `${os.tmpdir()}/knex-grinder-${crypto.randomUUID()}`;
    file = await fs.open(path, 'wx+', 0o600);
    await fs.unlink(path);
    return file;
  } catch {
    await file?.close();
    return undefined;
  }
}
