import { describe, expect, it } from 'vitest';
import { Call, runHere } from './chain.ts';
import { addressInLibc } from './ffi.ts';
import { allocate } from './memory.ts';
import { readRecord, recordCopy } from './record.ts';

function textAt(text) {
  const block = allocate(64);
  block.bytes.write(text);
  return block;
}
const callOf = (name, ...values) => new Call(addressInLibc(name), ...values);

it('makes the calls in the order given, each with six arguments', () => {
  const out = allocate(64);
  const print = callOf('snprintf', out.address, 64n, textAt('%ld %ld %ld').address, 1n, -2n, 2n ** 62n);
  const measure = callOf('strlen', out.address);
  runHere([measure, print]);
  expect([measure.int(), out.bytes.toString('latin1', 0, print.int())]).toEqual([0, '1 -2 4611686018427387904']);
  // Another chain of the same calls must not keep the links of the first.
  out.bytes.fill(0);
  runHere([print, measure]);
  expect(measure.word()).toBe(24n);
  out.bytes.fill(0);
  runHere([measure]);
  expect([measure.int(), out.bytes[0]]).toEqual([0, 0]);
});

describe('a copy of a record', () => {
  const BYTES = '00000000' + '05000000' + '0000000001000000' + 'ffffffffffffffff' + 'ffffffffffffffff';
  const RECORD = { age: 0, flags: 5, offset: 2 ** 32, bytesleft: -1, len: '18446744073709551615' };

  function setUp(hasLen) {
    const [record, pointer, code] = [allocate(32), allocate(8), allocate(4)];
    record.bytes.write(BYTES, 'hex');
    pointer.bytes.writeBigInt64LE(record.address);
    return { record, pointer, code, copy: recordCopy(pointer.address, hasLen, code.address) };
  }

  it.each([true, false])('outlives the record, with len: %s', (hasLen) => {
    const { record, copy } = setUp(hasLen);
    const expected = { ...RECORD, len: hasLen ? RECORD.len : undefined };
    expect(readRecord(record.address, hasLen)).toEqual(expected);
    runHere([copy.call, callOf('memset', record.address, 0n, 32n)]);
    expect([copy.record(), readRecord(record.address, hasLen).flags]).toEqual([expected, 0]);
  });

  it('is null for NULL, also after a record', () => {
    const { pointer, copy } = setUp(true);
    runHere([copy.call, callOf('memset', pointer.address, 0n, 8n), recordCopy(pointer.address, true).call]);
    expect(copy.record()).toBeNull();
  });

  it('does not follow the pointer that a failed call left behind', () => {
    const { pointer, code, copy } = setUp(true);
    pointer.bytes.writeBigInt64LE(8n);
    code.bytes.writeInt32LE(81);
    runHere([copy.call]);
    expect(copy.record().flags).toBe(0);
  });
});

it('makes the calls of a chain that comes in parts, and extends the sign of a number', () => {
  const out = allocate(64);
  const print = callOf('snprintf', out.address, 64, textAt('%ld %ld').address, -2, 2 ** 31 - 1);
  const measure = callOf('strlen', out.address);
  runHere([[], [print, []], [[measure]]]);
  expect(out.bytes.toString('latin1', 0, measure.int())).toBe('-2 2147483647');
});
