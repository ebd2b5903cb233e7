import { releasedClients } from '../fixtures/released-cases.ts';
import type { Case, Client } from '../model/case/case.ts';
import { DRIVERS } from '../model/case/drivers.ts';
import { wireOf } from '../model/case/wire.ts';
import { clientNamed, featurePairClients, MAIN_DRIVERS, singleFeatureClients, withApplication } from './clients.ts';
import { type Scenario, scriptOf } from './scenario.ts';
import { allocations } from './topics/allocations.ts';
import { buffers } from './topics/buffers.ts';
import { closing } from './topics/closing.ts';
import { connections } from './topics/connections.ts';
import { contexts } from './topics/contexts.ts';
import { duplex } from './topics/duplex.ts';
import { empty } from './topics/empty.ts';
import { endings } from './topics/endings.ts';
import { forbidden } from './topics/forbidden.ts';
import { fragments } from './topics/fragments.ts';
import { full } from './topics/full.ts';
import { handshake } from './topics/handshake.ts';
import { keepalive } from './topics/keepalive.ts';
import { lengths, slow } from './topics/lengths.ts';
import { loops } from './topics/loops.ts';
import { mixed } from './topics/mixed.ts';
import { nulls } from './topics/nulls.ts';
import { outside } from './topics/outside.ts';
import { pauses } from './topics/pauses.ts';
import { peer } from './topics/peer.ts';
import { pieces } from './topics/pieces.ts';
import { pings } from './topics/pings.ts';
import { pressure } from './topics/pressure.ts';
import { responses } from './topics/responses.ts';
import { sending } from './topics/sending.ts';
import { single } from './topics/single.ts';
import { splits } from './topics/splits.ts';
import { together } from './topics/together.ts';
import { unconnected } from './topics/unconnected.ts';
import { upgrades } from './topics/upgrades.ts';
import { upload } from './topics/upload.ts';
import { utf8 } from './topics/utf8.ts';
import { violations } from './topics/violations.ts';

const TOPICS = {
  single,
  empty,
  lengths,
  splits,
  fragments,
  pings,
  keepalive,
  closing,
  utf8,
  violations,
  endings,
  handshake,
  contexts,
  mixed,
  peer,
  sending,
  forbidden,
  duplex,
  pressure,
  upload,
  loops,
  upgrades,
  unconnected,
  allocations,
  responses,
  pieces,
  pauses,
  buffers,
  outside,
  full,
  connections,
  nulls,
  together,
};

/** A crossing leaves out a receive buffer that would take more calls than this to empty the wire. */
const MOST_CALLS = 3000;

/** Every case, in a fixed order. A script runs under the clients that were released, each driver, and its crossing. */
export function catalogue(options: { slow?: boolean } = {}): Case[] {
  const features = singleFeatureClients();
  const clients = new Map<string, Client>();
  const pairings = new Map<string, string[]>();

  function pairsBeside(released: string[]): string[] {
    const pairs = pairings.get(released.join()) ?? featurePairClients(released);
    pairings.set(released.join(), pairs);
    return pairs;
  }

  function casesOf(topic: string, scenario: Scenario): Case[] {
    const { id, about, cross, also = [], only, application } = scenario;
    const script = scriptOf(scenario);
    const released = releasedClients(`${topic}/${id}`);
    const crossed = [...(cross ? features : []), ...(cross === 'pairs' ? pairsBeside(released) : [])];
    const names = only ?? [...(cross ? DRIVERS : MAIN_DRIVERS), ...crossed, ...also];
    return [...new Set([...released, ...names])].flatMap((name) => {
      const named = clients.get(name) ?? clientNamed(name);
      clients.set(name, named);
      const client = application ? withApplication(named, application) : named;
      const tooSlow = client.recvBuffer && wireOf(script).length / client.recvBuffer > MOST_CALLS;
      return tooSlow && !released.includes(name) ? [] : { id: `${topic}/${id}/${name}`, about, script, client };
    });
  }
  const topics = Object.entries(options.slow ? { ...TOPICS, slow } : TOPICS);
  return topics.flatMap(([topic, scenarios]) => scenarios.flatMap((scenario) => casesOf(topic, scenario)));
}
