import { CODE } from '../../model/trace/trace.ts';
import type { KnownDefect } from '../known-defect.ts';
import { FRAMING } from './shared/facts.ts';
import {
  endsInHalfAPong,
  havePongsFilled,
  isHeldWhileUnread,
  isOwedOnceThereIsRoom,
  OWN_PONGS,
} from './shared/full-socket.ts';
import { endOfLoss } from './shared/signatures.ts';

export const defect: KnownDefect = {
  id: 'pong-in-full-socket-fails',
  title: 'A pong that meets a full socket fails the transfer',
  ranges: [{ from: '8.12.0', fixedIn: '8.16.0' }],
  impact: 'A server that sends pings and is slow to read ends the connection.',
  signature:
    'Pongs have filled the socket. The transfer ends with BAD_FUNCTION_ARGUMENT (43), and the last pong may lack its end. If the socket fills exactly between two pongs, the rest and what arrives behind them wait until libcurl next reads.',
  drivers: FRAMING,
  uses: ['unread-pongs'],
  links: [],
  cves: [],
  rules: ['frames-arrive', 'pong-echoes-ping'],
  witness: 'full/pong/multi',
  workaround: { ...OWN_PONGS, from: '8.14.0' },
  recognise(reading) {
    if (!havePongsFilled(reading)) return undefined;
    const hasFailed = reading.ending?.code === CODE.BAD_FUNCTION_ARGUMENT;
    return {
      predicts: (breach) =>
        hasFailed
          ? endOfLoss(breach) === CODE.BAD_FUNCTION_ARGUMENT ||
            (breach.rule === 'pong-echoes-ping' && endsInHalfAPong(reading))
          : isOwedOnceThereIsRoom(reading, breach) || isHeldWhileUnread(reading, breach),
    };
  },
};
