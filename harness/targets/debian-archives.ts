// Which of Debian's archives make up a suite as its users have it, and where they are.
import { UserError } from '../../model/errors.ts';
import { runTool } from './tool.ts';

export interface Archives {
  /** The complete suite that the others add to. */
  base: string;
  /** Without these there is nothing to test. */
  needed: string[];
  /** An installed system has these too, but a mirror may lack them. */
  updates: string[];
}

export function archivesOf(suite: string): Archives {
  const base = ['experimental', 'rc-buggy'].includes(suite) ? 'sid' : suite.replace(/-.*/, '');
  const needed = [...new Set([base, suite])];
  const updates = ['sid', 'unstable'].includes(base) ? [] : [`${base}-security`, `${base}-updates`];
  return { base, needed, updates: updates.filter((archive) => !needed.includes(archive)) };
}

async function hostSources(...filter: string[]): Promise<string> {
  return (await runTool('apt-get', ['indextargets', '--format', '$(REPO_URI)', ...filter])).stdout;
}

/** The mirror that the user names, or else the host's own, whether or not its package lists are there. */
async function mainMirror(): Promise<string> {
  if (process.env.DEBIAN_MIRROR) return process.env.DEBIAN_MIRROR;
  const uri =
    /^\S+/.exec(await hostSources('Origin: Debian', 'Label: Debian')) ??
    /^\S+:\/\/[^/\s]*debian[^/\s]*\/debian\/$/m.exec(await hostSources('--no-release-info'));
  if (uri) return uri[0];
  throw new UserError(
    'this machine has no Debian mirror among its apt sources',
    'Set DEBIAN_MIRROR to the URL of one.',
  );
}

async function securityMirror(main: string): Promise<string> {
  const { DEBIAN_MIRROR, DEBIAN_SECURITY_MIRROR } = process.env;
  if (DEBIAN_SECURITY_MIRROR) return DEBIAN_SECURITY_MIRROR;
  const hosts = DEBIAN_MIRROR ? null : /^\S+\/debian-security\/$/m.exec(await hostSources('--no-release-info'));
  return hosts?.[0] ?? main.replace(/(\/debian)?\/*$/, '/debian-security');
}

/** Gives the URL of the mirror that holds an archive. */
export async function findMirrors(): Promise<(archive: string) => string> {
  const main = await mainMirror();
  const security = await securityMirror(main);
  return (archive) => (archive.endsWith('-security') ? security : main);
}
