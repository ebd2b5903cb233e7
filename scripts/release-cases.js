// `node scripts/release-cases.js` adds the catalogue's new cases to fixtures/released-cases.json.
import { readFileSync, writeFileSync } from 'node:fs';
import { importSource } from './source.js';

const file = new URL('../fixtures/released-cases.json', import.meta.url);
const { catalogue } = await importSource('suites/catalogue.ts');
const { brokenPins, pinned } = await importSource('suites/release.ts');

const now = pinned(catalogue({ slow: true }));
const broken = brokenPins(JSON.parse(readFileSync(file, 'utf8')), now);
if (broken.length > 0) {
  console.error(`${broken.join('\n')}\nA released case cannot change. Undo that, and give the new case a new id.`);
  process.exit(1);
}
writeFileSync(file, `${JSON.stringify(now, null, 2).replace(/\[\s+("\w+"),\s+(\d+)\s+\]/g, '[$1, $2]')}\n`);
