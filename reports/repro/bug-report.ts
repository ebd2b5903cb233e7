import type { Case } from '../../model/case.ts';
import { describeClient, describeFrame, describeScript } from '../../model/describe.ts';
import { concat, toHex } from '../../model/payload.ts';
import { printable } from '../../model/printable.ts';
import { compareReleases } from '../../model/release.ts';
import type { Library, Result, Results } from '../../model/results.ts';
import type { Rule } from '../../model/rule.ts';
import { wireOf, wirePieces } from '../../model/wire.ts';
import { describeViolation } from '../../model/wording.ts';

export const DISCLOSURE = 'https://curl.se/dev/vuln-disclosure.html';
const MOST = { frames: 12, bytes: 24, violations: 6 };

/** Users' and libraries' text goes only into these, behind a fence that it cannot close. */
function fenced(lines: string[], language = 'text'): string {
  const longest = lines.flatMap((line) => line.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return [fence + language, ...lines.map(printable), fence].join('\n');
}

function wireLines({ script }: Case): string[] {
  const wire = wireOf(script);
  const lines = wire.frames.slice(0, MOST.frames).map(({ frame, start, end }) => {
    const hex = toHex(concat(wirePieces(wire, start, Math.min(end, start + MOST.bytes)))).replace(/../g, '$& ');
    return `${hex}${end - start > MOST.bytes ? '... ' : ''} ${describeFrame(frame)}`;
  });
  return wire.frames.length > MOST.frames ? [...lines, `and ${wire.frames.length - MOST.frames} more frames`] : lines;
}

function promise({ text, source }: Rule, version: string): string {
  if (!source.since) return `- ${text} This is our reading of [${source.name}](${source.url}), not libcurl's promise.`;
  const early = compareReleases(version, source.since) < 0 ? ', which is later than this release' : '';
  return `- ${text} libcurl promises this in [${source.name}](${source.url}), since ${source.since}${early}.`;
}

function knowledge({ defects }: Pick<Results, 'defects'>, result: Result): string[] {
  const known = defects
    .filter(({ id }) => result.defects?.includes(id))
    .map(({ id, title, ranges, links, cves }) => {
      const last = ranges.at(-1);
      const state = last?.fixedIn ? `Fixed in ${last.fixedIn}.` : `Seen since ${last?.from}, and not fixed.`;
      const upstream = [...cves, ...links].join(', ') || 'no report was found';
      return `Known to curl-ws-conformance as \`${id}\`: ${title.replace(/\.?$/, '.')} ${state} Upstream: ${upstream}.`;
    });
  const isNew = "Not known: no defect in curl-ws-conformance's list predicts this for this release.";
  return result.verdict === 'fail' ? [isNew, ...known] : known;
}

/** A crash, a hang, or a write past the buffer can be a vulnerability. */
function isSensitive({ trace }: Result): boolean {
  const events = trace?.transfers.flatMap((transfer) => transfer.events) ?? [];
  return Boolean(trace?.death) || events.some((event) => event.is === 'chunk' && event.overrun);
}

/** Markdown under the headings of curl's issue template, with the reproducer at its end. */
export function renderBugReport(
  results: Pick<Results, 'rules' | 'defects'>,
  { testCase, library, result }: { testCase: Case; library: Library; result: Result },
  reproducer: string,
): string {
  const { violations = [] } = result;
  const observed = violations.slice(0, MOST.violations).map((violation) => {
    const place = violation.frame === undefined || violation.frame < 0 ? '' : `frame ${violation.frame + 1} `;
    return place + describeViolation(violation);
  });
  const rules = results.rules.filter(({ id }) => violations.some(({ rule }) => rule === id));
  const warning = `**Do not file this in public.** A crash, a hang or a memory error that a server can cause may be a vulnerability. Report it privately: ${DISCLOSURE}`;
  const paragraphs = [
    ...(isSensitive(result) ? [warning] : []),
    '### I did this',
    fenced([`Server: ${describeScript(testCase.script)}`, `Client: ${describeClient(testCase.client)}`]),
    'The bytes on the wire:',
    fenced(wireLines(testCase)),
    `<details><summary>Reproducer: <code>cc repro.c -lcurl</code></summary>`,
    fenced(reproducer.trimEnd().split('\n'), 'c'),
    '</details>',
    '### I expected the following',
    fenced(observed),
    rules.map((rule) => promise(rule, library.version)).join('\n'),
    ...knowledge(results, result),
    '### curl/libcurl version',
    fenced([library.versionString]),
    '### operating system',
    fenced([library.system]),
  ];
  return `${paragraphs.join('\n\n')}\n`;
}
