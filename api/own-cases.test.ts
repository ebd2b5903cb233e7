import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { caseFileSchema } from '../formats/case-file-schema.ts';
import { scratchFolder } from '../testing/scratch.ts';
import { readCaseFiles } from './own-cases.ts';
import { run } from './run.ts';

function saved(contents) {
  const folder = scratchFolder();
  return contents.map((content, at) => {
    writeFileSync(join(folder, `${at}.yaml`), content);
    return join(folder, `${at}.yaml`);
  });
}

async function outcomes(contents, version) {
  const { libraries } = await run({ targets: [version], cases: await readCaseFiles(saved(contents)) });
  return libraries[0].results;
}

const verdicts = (results) => results.map(({ id, verdict, defects = [] }) => [id, verdict, ...defects].join(' '));

test('the examples in docs/cases.md fit the schema, and do what the page says', async () => {
  const page = readFileSync(new URL('../docs/cases.md', import.meta.url), 'utf8');
  const examples = [...page.matchAll(/```yaml\n((?:id|cases):.*?)```/gs)].map(([, text]) => text);
  const isValid = new Ajv({ strictTypes: false }).compile(caseFileSchema());
  expect(examples.filter((text) => !isValid(parse(text)))).toEqual([]);
  const results = await outcomes(examples, '8.23.0');
  expect(verdicts(results.filter(({ verdict }) => verdict !== 'pass'))).toEqual([
    'mine/capture known split-ping',
    'mine/keepalive/recv known idle-ping-gets-no-pong',
    'mine/two-pings known split-ping',
  ]);
  const heard = (id) =>
    results
      .find((result) => result.id === id)
      .trace.transfers[0].events.flatMap(({ is, opcode, fin, length }) =>
        is === 'heard' ? [[opcode, fin, length]] : [],
      );
  expect(heard('mine/subscribe/recv')).toEqual([
    [1, true, 9],
    [2, false, 2],
    [0, true, 300],
    [8, true, 5],
  ]);
  expect(heard('mine/slow-reader/easyrecv')).toEqual([[2, true, 1_000_000]]);
  expect(heard('mine/upload/multi')).toEqual([[1, true, 6]]);
});

test.each([
  ['8.13.0', 'known own-header-sent-twice'],
  ['8.14.0', 'pass'],
])("a wrong accept, and a header of the application's own, on %s", async (version, ownHeader) => {
  const headers = ['Upgrade: websocket', 'Connection: Upgrade', `Sec-WebSocket-Accept: ${'A'.repeat(27)}=`];
  const files = [
    `id: accept\nresponse: {status: 101, headers: ${JSON.stringify(headers)}}\nsend: [{text: hi}]`,
    'id: own\nsend: [{text: hi}]\nclient: {headers: ["Sec-WebSocket-Version: 13"]}',
  ];
  const drivers = ['callback', 'multi', 'recv'];
  expect(verdicts(await outcomes(files, version))).toEqual([
    ...drivers.map((driver) => `accept/${driver} known wrong-accept-ignored`),
    ...drivers.map((driver) => `own/${driver} ${ownHeader}`),
  ]);
});
