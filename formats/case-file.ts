import { acceptFor } from '../model/case/accept.ts';
import { type Case, type Client, receivesRaw, type Script } from '../model/case/case.ts';
import {
  clientProblem,
  connectionProblem,
  httpAtStart,
  othersProblem,
  stepsProblem,
} from '../model/case/case-problems.ts';
import { DEFAULT_DRIVERS } from '../model/case/drivers.ts';
import { ACCEPT, valuesOf } from '../model/case/handshake.ts';
import { CASE_LIMITS } from '../model/case/vocabulary.ts';
import { type CaseEntry, caseDocument } from './case-format.ts';
import { scriptOf } from './case-script.ts';
import { Mistake, readDocuments, type Value } from './document.ts';
import { readAs } from './read-shape.ts';

/** A driver that is named must fit. Where none is, those that fit are taken. */
function clientsOf(entry: CaseEntry): Client[] {
  const { driver: named, ...options } = entry.value.client?.value ?? {};
  const clients = [...new Set(named ?? DEFAULT_DRIVERS)].map((driver): Client => ({ driver, ...options }));
  // Raw mode is for the write callback, unless the case asks for more.
  const fitting = clients.filter((client) => !clientProblem(client) && (named || !client.raw || receivesRaw(client)));
  if (fitting.length > 0 && (!named || fitting.length === clients.length)) return fitting;
  const problems = [...new Set(clients.flatMap((client) => clientProblem(client) ?? []))];
  const cause = `this client cannot run: ${problems.join('; ') || 'its list of drivers is empty'}`;
  throw new Mistake(entry.value.client ?? entry, cause, 'Remove or change that, or split the case in two.');
}

/** With a key of its own, a case may spell out the right Sec-WebSocket-Accept. */
function withRightAccept(script: Script, request: string[] = []): Script {
  const [key] = valuesOf(request, 'Sec-WebSocket-Key');
  const { handshake } = script;
  if (!key || !handshake?.headers) return script;
  return {
    ...script,
    handshake: { ...handshake, headers: handshake.headers.map((line) => line.replace(acceptFor(key), ACCEPT)) },
  };
}

function casesOf(documents: Value[]): Case[] {
  const cases: Case[] = [];
  const lines = new Map<string, number>();
  let parts = 0;
  for (const entry of documents.flatMap((document) => readAs(caseDocument, document, 'the file'))) {
    const script = withRightAccept(scriptOf(entry), entry.value.client?.value.headers);
    const keepsId = entry.value.client?.value.driver?.length === 1;
    for (const client of clientsOf(entry)) {
      const id = keepsId ? entry.value.id : `${entry.value.id}/${client.driver}`;
      const first = lines.get(id);
      if (first) throw new Mistake(entry, `the id ${id} was already used at line ${first}`, 'Give each case its own.');
      lines.set(id, entry.line);
      const testCase = { id, about: entry.value.about ?? '', script, client };
      const problem = stepsProblem(testCase);
      if (problem) throw new Mistake(entry, `these steps cannot be taken: ${problem}`, 'Add, move or remove a step.');
      const mismatch = connectionProblem(testCase) ?? othersProblem(testCase);
      if (mismatch)
        throw new Mistake(entry, `this connection cannot be made: ${mismatch}`, 'Change or remove that key.');
      const http = receivesRaw(client) ? undefined : httpAtStart(script);
      if (http) {
        const remedy = `${http === 'request' ? 'Keep only what the server sent after its response' : 'Remove them up to and including the empty line, 0d 0a 0d 0a'}: the server makes its own handshake. For a head of your own, use "response".`;
        throw new Mistake(entry, `the bytes begin with an HTTP ${http}, and not with a frame`, remedy);
      }
      cases.push(testCase);
      parts += 1 + script.frames.length + (script.cuts?.length ?? 0) + (script.steps?.length ?? 0);
    }
    if (parts > CASE_LIMITS.parts) {
      throw new Mistake(
        entry,
        `the cases have over ${CASE_LIMITS.parts} frames and cuts`,
        'Split the file in several.',
      );
    }
  }
  if (cases.length > 0) return cases;
  throw new Mistake({ line: 1 }, 'the file has no case', 'The smallest is: {id: mine/hello, send: [text: hello]}');
}

/** The cases in a YAML or JSON file. Each can be run, and has an id of its own. */
export function readCaseFile(path: string): Promise<Case[]> {
  return readDocuments(path, 'case file', casesOf);
}
