import type { Case } from '../../model/case/case.ts';
import { programProblem } from '../../model/program/program-cases.ts';
import type { Identity } from '../../model/results/results.ts';
import { skipReason } from '../skip.ts';

export const reportsMessages = ({ program }: Identity): boolean => program !== undefined && !program.chunks;

/** Why this library or program cannot run this case, going by its version and by what it declares. */
export function reasonToSkip(testCase: Case, identity: Identity): string | undefined {
  const { program, protocols } = identity;
  if (!program || protocols.length === 0) return skipReason(testCase, identity);
  if (testCase.client.tls && !protocols.includes('wss')) return 'the program does not declare TLS';
  return programProblem(testCase, program) ?? (program.chunks ? skipReason(testCase, identity) : undefined);
}
