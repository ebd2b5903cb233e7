import { homedir } from 'node:os';
import { isAbsolute } from 'node:path';

/** None for a user with no HOME and no entry in passwd, as in many containers. */
export function homeFolder(): string | undefined {
  try {
    return isAbsolute(homedir()) ? homedir() : undefined;
  } catch {
    return undefined;
  }
}
