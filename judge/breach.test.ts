import { expect, it } from 'vitest';
import { text } from '../suites/frames.ts';
import { violationOf } from './breach.ts';

const record = { age: 0, flags: 5, offset: 1, bytesleft: 2, len: 3 };
const some = { size: 9, head: '6162636465666768' };

// Users' defects files hold these words, as format 1 had them. Add to this table, and never change a row.
it.each([
  [['number', '18446744073709551615'], '18446744073709551615'],
  [['flags', 133], 'TEXT|CONT|0x80'],
  [['code', 56], 'RECV_ERROR (56)'],
  [['code', 8], 'error 8'],
  [['size', 1], '1 bytes'],
  [['atMost', 2], 'at most 2 bytes'],
  [['record', null], 'NULL'],
  [['someRecord'], 'a record'],
  [['laterRecord', record], 'later TEXT|CONT offset 1 bytesleft 2 len 3'],
  [['nullIn', 'sibling'], "NULL in another handle's write callback"],
  [['peekedOffset', 4], 'offset 4, as peeked'],
  [['ownOrLastRecord', 'd'], 'the record of this chunk, or of the piece that it ends under d'],
  [['bytes', { size: 0, head: '' }], 'no bytes'],
  [['bytesAt', { size: 2, head: '00ff' }, 7], '0x00ff at offset 7'],
  [['bytesAs', some, null], '9 bytes from "abcdefgh" as NULL'],
  [['bytesThatDiffer', some], '9 bytes from "abcdefgh", that differ further on'],
  [['dueOffset', 1], 'the bytes at offset 1'],
  [['otherOffset', 2], 'those at offset 2'],
  [['mergedFrames', 5, 2], '5 bytes, of 2 frames'],
  [['sizeThenCode', 5, 0], '5 bytes, then OK (0)'],
  [['overrun'], 'a write past the end of the buffer'],
  [['frame', text('a', { fin: false, rsv: 4 })], 'TEXT(RSV1) "a"…'],
  [['arrivedFrame', text(25)], 'TEXT [25 bytes], which had arrived'],
  [['allOrNone', { text: 'ab' }], 'all of "ab" or none'],
  [['partOf', 1, 2], '1 of its 2 bytes'],
  [['delivered'], 'delivered'],
  [['notDelivered'], 'not delivered'],
  [['letThrough'], 'let through'],
  [['answered'], 'answered'],
  [['noDelivery'], 'no delivery'],
  [['eachChunkOnce'], 'each chunk once'],
  [['nothingMore'], 'nothing more'],
  [['noCallbackAfterFailure'], 'no callback after it failed'],
  [['noCallbackWhilePaused'], 'no callback while paused'],
  [['end', 0], 'the end of the transfer, with OK (0)'],
  [['anError'], 'an error'],
  [['noErrorYet'], 'no error while the connection is open'],
  [['aWait'], 'a wait for the rest'],
  [['anEnd'], 'an end to the transfer'],
  [['death', { kind: 'crash', detail: 'x' }], 'a crash: x'],
  [['sent', { type: 'pong', hex: '61'.repeat(25) }], 'PONG [25 bytes]'],
  [['sent', { type: 'malformed', problem: 'x' }], 'a malformed frame (x)'],
  [['sentBeforePong', { type: 'text', hex: '61' }], 'TEXT "a", then the pong'],
  [['nothingSent'], 'nothing sent'],
  [['noPong'], 'none'],
  [['messageAtServer'], 'the message at the server'],
  [['okButNoMessage'], 'OK, and no message'],
])('%j is %j', (value, words) => {
  expect(violationOf({ rule: 'age-is-zero', field: 'age', expected: value, observed: value }, 0).expected).toBe(words);
});
