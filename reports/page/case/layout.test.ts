import { expect, test } from 'vitest';
import { OPCODE } from '../../../model/case/case.ts';
import { caseOf, chunk, frame, traceOf } from '../../../testing/page-sample.ts';
import { layOut } from './layout.ts';

// The payloads lie at 2 to 6 and at 8 to 11.
const twoFrames = caseOf('a/b/callback', [frame(OPCODE.text, 'abcd'), frame(OPCODE.text, 'efg')]);

test.for([
  ['chunks follow each other', [chunk(1, 1), chunk(3, 1), chunk(3, 1)], [0, 0, 1], '0:2-3 0:3-6 1:8-11'],
  ['a folded run covers all its bytes', [{ ...chunk(1, 1), times: 3 }, chunk(1, 1)], [0, 0], '0:2-5 0:5-6'],
  ['a paused chunk comes again', [{ ...chunk(4, 1), answer: 'pause' }, chunk(4, 1)], [0, 0], '0:2-6 0:2-6'],
  [
    'a merged chunk lies on each of its frames',
    [chunk(5, 1), chunk(2, 1)],
    [0, 1],
    '0:2-6 1:8-9 1:9-11',
    {},
    [
      [0, 0, 4],
      [1, 0, 1],
    ],
  ],
  [
    'a chunk behind lost bytes lies where the judge found it',
    [chunk(1, 1), chunk(1, 1)],
    [0, 0],
    '0:4-5 0:5-6',
    {},
    [[0, 2, 3]],
  ],
  ['a chunk ends with the wire', [chunk(99, 1)], [1], '1:8-11'],
  ['raw chunks hold headers too', [chunk(7, 0), chunk(4, 0)], [-1, -1], '0:0-7 1:7-11', { raw: true }],
])('%s', ([, chunks, placement, expected, client, parts]) => {
  const result = { verdict: 'pass', trace: traceOf({ is: 'write', to: 11 }, ...chunks), placement: [placement] };
  if (parts) result.spreads = [{ transfer: 0, event: 1, parts }];
  const layout = layOut({ ...twoFrames, client: { ...twoFrames.client, ...client } }, result, 0);
  expect(
    layout.chunks
      .flatMap(({ pieces }) => pieces)
      .map(({ frame, from, to }) => `${frame}:${from}-${to}`)
      .join(' '),
  ).toBe(expected);
});

test('a violation goes to its chunk, or else stays apart', () => {
  const violations = [
    { event: 1 },
    { event: 2 },
    { frame: 1 },
    { event: 1, transfer: 1 },
    { event: 1, frame: 1, field: 'delivery' },
  ];
  const result = {
    verdict: 'fail',
    violations,
    trace: traceOf({ is: 'write', to: 11 }, chunk(4, 1)),
    placement: [[0]],
  };
  const { chunks, others } = layOut(twoFrames, result, 0);
  expect(chunks[0].findings).toMatchObject([{ event: 1, tone: 'fail' }]);
  expect(others).toMatchObject([{ event: 2 }, { frame: 1 }, { field: 'delivery' }]);
});
