import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import { UserError } from '../model/errors.ts';
import { everyVerdict, hostileResults, passed, resultsOf } from '../testing/sample-results.ts';
import { scratchFolder } from '../testing/scratch.ts';
import { encodeResults } from './results-codec.ts';
import { parseResults, readResultsFile } from './results-file.ts';
import { resultsSchema } from './results-schema.ts';

const encode = (results) => [...encodeResults(results)].join('');
const TEXT = encode(everyVerdict());

function saved(content) {
  const path = join(scratchFolder(), 'results.json');
  writeFileSync(path, content);
  return path;
}

function edited(change) {
  const content = JSON.parse(TEXT);
  change(content);
  return JSON.stringify(content);
}

test('a trace that results share is stored once, and shared again when read', async () => {
  const { trace } = passed('');
  const text = encode(resultsOf(passed('t/a', { trace }), passed('t/b', { trace })));
  expect(JSON.parse(text)).toMatchObject({ traces: [trace], libraries: [{ results: [{ trace: 0 }, { trace: 0 }] }] });
  const [a, b] = (await parseResults(text, 'f')).libraries[0].results;
  expect(a.trace).toBe(b.trace);
});

test('fields that a later version adds are kept', async () => {
  const text = edited((content) => Object.assign(content.libraries[0], { later: 1 }));
  expect(JSON.parse(encode(await parseResults(text, 'f'))).libraries[0].later).toBe(1);
});

describe('as editors and Windows save it', () => {
  const results = hostileResults();
  const text = encode(results);
  const utf16 = (content) => Buffer.from(content, 'utf16le');
  test.each([
    ['as written', text],
    ['with a byte order mark', `\ufeff${text}`],
    ['with CRLF', text.replaceAll('\n', '\r\n')],
    ['indented with tabs', JSON.stringify(JSON.parse(text), null, '\t')],
    ["as UTF-16 from PowerShell's >", utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
    ['as big-endian UTF-16', utf16(`\ufeff${text}`).swap16()],
  ])('%s', async (_, content) => {
    expect(await readResultsFile(saved(content))).toEqual(results);
  });
});

test.each([
  ['is empty', ''],
  ['is empty', '\ufeff\r\n'],
  ['is truncated', TEXT.slice(0, 700)],
  ['it starts with "TAP version 13"', 'TAP version 13\n1..0\n'],
  ['at formatVersion', TEXT.replace('"formatVersion":2', '"formatVersion":"2"')],
  ['NaN', TEXT.replace('"trace":0', '"trace":NaN')],
  ['it has no formatVersion', '{"name": "a package"}'],
  ['it has no formatVersion', 'null'],
  ['is not UTF-8 or UTF-16 text', Buffer.from([0xfd, 0x37, 0x7a, 0x58, 0x5a])],
  ['its gzip data ends early', Buffer.from([0x1f, 0x8b, 0x08, 0x00])],
  ['is damaged gzip', Buffer.from([0x1f, 0x8b, 0x07, 0x00])],
  ['has the newer format 3', '{"formatVersion": 3}'],
  ['not valid JSON at line 2', TEXT.replace(',\n"libraries"', '\n"libraries"')],
  ['at libraries.0.results.0.verdict', TEXT.replace('"pass"', '"fine"')],
  ['the trace of t/pass on 8.14.0 is missing', edited((content) => content.traces.splice(0))],
  ['which is not among the cases', edited((content) => content.cases.pop())],
  ['two results for t/pass', edited(({ libraries: [{ results }] }) => results.push(results[0]))],
])('a bad file is named with its cause: %s', async (cause, content) => {
  const path = saved(content);
  const error = await readResultsFile(path).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UserError);
  expect(error.message).toContain(path);
  expect(error.message).toContain(cause);
});

test('a missing file and a folder are named as such', async () => {
  await expect(readResultsFile(join(scratchFolder(), 'none'))).rejects.toThrow('there is no such file');
  await expect(readResultsFile(scratchFolder())).rejects.toThrow('it is a folder');
});

test('a file cut at any byte is called truncated', async () => {
  const causes = new Set();
  for (let end = 1; end < TEXT.length - 1; end++) {
    causes.add(await parseResults(TEXT.slice(0, end), 'f').catch(({ message }) => message));
  }
  expect([...causes]).toEqual(['the results file f is truncated: its JSON ends early']);
});

test('any text survives writing and reading', async () => {
  await fc.assert(
    fc.asyncProperty(fc.string({ unit: 'binary' }), async (id) => {
      const results = resultsOf(passed(id));
      expect(await parseResults(encode(results), 'f')).toEqual(results);
    }),
    { seed: 1 },
  );
});

describe('schemas/results.schema.json', () => {
  const path = new URL('../schemas/results.schema.json', import.meta.url).pathname;

  test('is the schema that we read with (vitest -u renews it)', async () => {
    await expect(`${JSON.stringify(z.toJSONSchema(resultsSchema, { io: 'input' }), null, 2)}\n`).toMatchFileSnapshot(
      path,
    );
  });

  test('lets another validator accept our files and refuse a wrong one', () => {
    const valid = new Ajv2020().compile(JSON.parse(readFileSync(path, 'utf8')));
    expect(valid(JSON.parse(TEXT))).toBe(true);
    expect(valid(JSON.parse(TEXT.replace('"pass"', '"fine"')))).toBe(false);
  });
});
