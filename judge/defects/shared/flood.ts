import { hasGotPast } from '../../checks/flood.ts';
import type { Reading } from '../../reading.ts';
/** Whether the application has in the end got all that came before the last flood. */
export const catchesUp = (reading: Reading): boolean =>
  hasGotPast(
    reading,
    reading.transfer.events.findLastIndex(({ is }) => is === 'flood'),
  );
