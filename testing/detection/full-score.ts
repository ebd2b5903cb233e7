import { catalogue } from '../../suites/catalogue.ts';
import { legalChangesOf, whyAbsent } from './absent.ts';
import { FAULTS, LAYER_RELEASES } from './plants.ts';
import { detect, distortions, falseAlarms, survey } from './score.ts';
import { type Layer, openLayer } from './trial.ts';

async function scoreRelease(release: string, layer: Layer): Promise<boolean> {
  const cases = catalogue();
  const surveyed = await survey(layer, cases);
  let problems = 0;
  function report(what: string, found: string[]): void {
    for (const line of found) console.log(`${release} ${what}: ${line}`);
    problems += found.length;
  }
  report('nothing planted', await distortions(release, surveyed, cases));

  let [caught, absent] = [0, 0];
  for (const fault of FAULTS) {
    const detection = await detect(layer, surveyed, fault);
    if (detection.is === 'caught') caught++;
    else if (detection.is === 'never-fired' && whyAbsent(fault.id, release)) absent++;
    else report(fault.id, [`not caught by ${fault.rule}: ${JSON.stringify(detection)}`]);
  }
  console.log(
    `${release}: ${cases.length} cases caught ${caught} of ${FAULTS.length - absent} faults; ${absent} cannot exist`,
  );

  for (const id of legalChangesOf(release)) {
    const reached = surveyed.reach.get(id) ?? [];
    const alarms = await falseAlarms(layer, id, reached);
    report(id, alarms);
    console.log(`${release}: ${id} raised ${alarms.length} false alarms in ${reached.length} cases`);
  }
  return problems === 0;
}

/** Prints the score of each release. False if a fault was missed or a legal change failed. */
export async function printScore(releases: string[]): Promise<boolean> {
  let whole = true;
  for (const release of releases.length > 0 ? releases : LAYER_RELEASES) {
    const layer = await openLayer(release);
    whole = (await scoreRelease(release, layer).finally(layer.close)) && whole;
  }
  return whole;
}
