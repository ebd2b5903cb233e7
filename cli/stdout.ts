import { fstatSync, writeFileSync } from 'node:fs';

/** A reader that has left, as `head` does, loses nothing that it wanted. */
const READER_LEFT = ['EPIPE', 'ECONNRESET', 'EIO'];

/** Calls `onLoss` once if output is lost. */
export function watchStdout(onLoss: (error: Error) => void): void {
  const isFile = fstatSync(process.stdout.fd).isFile();
  // Node writes to a file with one write(2) and ignores a short count. writeFileSync goes on, and so meets the error.
  if (isFile) {
    process.stdout._write = (bytes: Buffer, _, done) => {
      try {
        writeFileSync(process.stdout.fd, bytes);
      } catch (error) {
        return done(error as Error);
      }
      done();
    };
  }
  let isLost = false;
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (isLost || (!isFile && READER_LEFT.includes(error.code ?? ''))) return;
    isLost = true;
    onLoss(error);
  });
}
