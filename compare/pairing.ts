import { UserError } from '../model/errors.ts';
import type { Library } from '../model/results/results.ts';
import { groupBy, libraryLabel, someOf } from '../model/text/wording.ts';

/** `OpenSSL`, from `OpenSSL/3.5.0`. */
const backEnd = ({ tls }: Library): string => tls?.split('/', 1)[0]?.toLowerCase() ?? '';

/** From the closest likeness to the loosest. Two machines' `system` differ in back end or operating system. */
const LIKENESSES: ((library: Library) => string)[] = [
  (library) => library.target,
  (library) => `${library.target}\0${backEnd(library)}`,
  (library) => `${library.target}\0${backEnd(library)}\0${library.system}`,
  (library) => `${library.target}\0${library.sha256}`,
  backEnd,
];

/** For each new library that has a partner, the old one. */
export function pairLibraries(before: Library[], after: Library[]): Map<Library, Library> {
  if (before.length === 1 && after.length === 1 && before[0] && after[0]) return new Map([[after[0], before[0]]]);
  const partners = new Map<Library, Library>();
  const [old, fresh] = [new Set(before), new Set(after)];
  for (const likeness of LIKENESSES) {
    const candidates = groupBy(old, likeness);
    for (const [key, [library, rival]] of groupBy(fresh, likeness)) {
      const [partner, otherPartner] = candidates.get(key) ?? [];
      if (!partner || otherPartner || rival) continue;
      partners.set(library, partner);
      old.delete(partner);
      fresh.delete(library);
    }
  }

  const names = (libraries: Library[]): string => someOf(libraries.map(libraryLabel), 4) || 'no library';
  const remedy = 'Libraries pair by target, then by TLS back end. Name them alike in both runs, or run one at a time.';
  const candidates = groupBy(old, backEnd);
  for (const [key, libraries] of groupBy(fresh, backEnd)) {
    const rivals = candidates.get(key);
    if (rivals) throw new UserError(`the pairing is ambiguous: old ${names(rivals)}; new ${names(libraries)}`, remedy);
  }
  if (partners.size === 0) throw new UserError(`no libraries pair: old ${names(before)}; new ${names(after)}`, remedy);
  return partners;
}
