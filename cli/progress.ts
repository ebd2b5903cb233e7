import { counted, printable } from '../api/messages.ts';
import type { Progress } from '../api/run-options.ts';
import { isTerminal } from './terminal.ts';

const ERASE_LINE = '\r\x1b[K';
const BAR_WIDTH = 20;
/** A CI system may take a longer silence for a job that hangs. */
const LOG_EVERY_MS = 20_000;

/** On a terminal one line that is drawn again and again; in a log one line for each library, and one whenever it is long silent. */
export function progressPrinter(): { onProgress(progress: Progress): void; end(): void } {
  const live = isTerminal();
  const counts = { results: 0, allResults: 0, libraries: 0, allLibraries: 0 };
  let drawnAt = Number.NEGATIVE_INFINITY;
  const sayCount = (): void =>
    say(
      counts.allLibraries
        ? `Done ${counts.results} of ${counted(counts.allResults, 'result')}`
        : 'Still preparing the targets',
    );
  const silence = live ? undefined : setInterval(sayCount, LOG_EVERY_MS).unref();
  const say = (text: string): void => {
    silence?.refresh();
    process.stdout.write(`${live ? ERASE_LINE : ''}${printable(text)}\n`);
  };
  const draw = (target: string): void => {
    if (!live || performance.now() - drawnAt < 100) return;
    drawnAt = performance.now();
    const bar = '#'.repeat((BAR_WIDTH * counts.results) / counts.allResults).padEnd(BAR_WIDTH, '.');
    const line = `[${bar}] ${counts.results}/${counts.allResults}  ${printable(target)}`;
    // A line that wraps could not be erased.
    process.stdout.write(ERASE_LINE + line.slice(0, (process.stdout.columns || 80) - 1));
  };

  return {
    onProgress(progress) {
      if (progress.is === 'note') {
        say(progress.text);
      } else if (progress.is === 'start') {
        counts.allLibraries = progress.targets.length;
        counts.allResults = progress.cases * counts.allLibraries;
        say(`Running ${counted(progress.cases, 'case')} on ${counted(counts.allLibraries, 'library', 'libraries')}`);
      } else if (progress.is === 'result') {
        counts.results++;
        draw(progress.target);
      } else if (!live) {
        say(`Finished ${progress.library.target} (${++counts.libraries}/${counts.allLibraries})`);
      }
    },
    end() {
      clearInterval(silence);
      process.stdout.write(`${live ? ERASE_LINE : ''}${counts.allLibraries ? '\n' : ''}`);
    },
  };
}
