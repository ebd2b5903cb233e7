#!/usr/bin/env node
// This file imports little, so that it loads where the rest would not. Node would then exit 1, as for a failed case.
import { FEWEST_OPEN_FILES, openFileLimit, RAISE_LIMIT } from './open-files.ts';

const limit = openFileLimit();
if (limit >= FEWEST_OPEN_FILES) {
  await import('./main.ts');
} else {
  const cause = `this process may open only ${limit} files, and needs ${FEWEST_OPEN_FILES}`;
  process.stderr.write(`curl-ws-conformance: ${cause}\n${RAISE_LIMIT}\n`);
  process.exitCode = 2;
}
