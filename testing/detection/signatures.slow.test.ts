import { afterAll, describe, expect, test } from 'vitest';
import { findCase } from '../../api/find-case.ts';
import { DEFECTS } from '../../judge/defects/index.ts';
import { affects } from '../../model/results/defect.ts';
import { lacks } from '../needs.ts';
import { openLayer } from './trial.ts';

// A defect, another fault at its trigger, the case, a release that has the defect, and one that has not.
const PLANTS = `
control-frame-sent-as-fragment    fragment-after-ping-is-a-new-message  sending/ping-in-gap-1/recv                    8.12.1 8.23.0
control-frame-sent-as-fragment    fragment-after-ping-is-a-new-message  duplex/ping-after-fragment-1/recv             8.12.1 8.23.0
pong-inside-half-sent-frame       part-after-ping-has-a-wrong-byte      duplex/ping-after-part-1/recv                 8.9.1  8.23.0
pong-inside-half-sent-frame       part-after-ping-fails                 keepalive/short-while-half-sent/recv+halves   8.12.1 8.23.0
send-after-spliced-pong-hangs     part-after-ping-hangs-at-once         keepalive/short-while-half-sent/recv+halves   8.12.1 8.23.0
overfilled-frame-hangs            part-after-ping-hangs-at-once         keepalive/short-while-half-sent/recv+halves   8.11.1 8.23.0
long-first-part-hangs             long-first-part-hangs-at-once         forbidden/long-first-part/recv                8.12.1 8.23.0
long-later-part-hangs             long-later-part-hangs-at-once         forbidden/long-later-part/recv                8.11.1 8.23.0
repeated-send-corrupts            send-after-a-wait-fails               pressure/one-frame/recv                       8.11.1 8.23.0
repeated-send-corrupts            waiting-send-has-a-wrong-byte         pressure/one-frame/recv                       -      8.23.0
pong-corrupts-waiting-send        send-after-a-wait-fails               pressure/ping-meanwhile/recv                  8.23.0 8.11.1
pong-inside-uploaded-frame        read-after-receiving-aborts           upload/ping-when-there-is-room/multi          8.20.0 8.23.0
pong-inside-uploaded-frame        read-after-receiving-has-a-wrong-byte upload/ping-when-there-is-room/multi          -      8.23.0
receiving-corrupts-waiting-upload read-after-receiving-has-a-wrong-byte upload/message-when-there-is-room/multi       8.21.0 8.23.0
failure-in-unpause-ignored        junk-follows-a-failure-in-an-unpause  mixed/large-among-small/multi+pause-0+fail-1  8.20.0 8.23.0
pause-outlives-transfer           reused-handle-hangs-in-a-call         loops/failure-during-pause/multi+pause-0+reused 8.18.0 8.23.0
pongs-pile-up                     flood-ends-in-an-error                pressure/flood-of-pings/multi                 8.20.0 -
`
  .trim()
  .split('\n')
  .map((line) => line.split(/ +/));

const layers = new Map();
afterAll(() => Promise.all([...layers.values()].map((layer) => layer.close())));

async function resultOf(plant, id, release) {
  if (!layers.has(release)) layers.set(release, await openLayer(release));
  const { results, fired } = await layers.get(release).tryPlant(plant, [findCase(id).testCase]);
  expect(fired).toContain(plant);
  return results[0];
}

describe.skipIf(lacks('cc')).each(PLANTS)('beside %s, %s in %s', (defect, plant, id, having, lacking) => {
  const has = (release) =>
    affects(
      DEFECTS.find((each) => each.id === defect),
      release,
    );

  if (having !== '-') {
    test(`fails on ${having}, which has the defect`, async () => {
      expect(has(having)).toBe(true);
      expect((await resultOf(plant, id, having)).verdict).toBe('fail');
    });
  }

  if (lacking !== '-') {
    test(`fails on ${lacking}, under no defect's name`, async () => {
      expect(has(lacking)).toBe(false);
      const { verdict, outOfRange } = await resultOf(plant, id, lacking);
      expect({ verdict, outOfRange }).toEqual({ verdict: 'fail' });
    });
  }
});
