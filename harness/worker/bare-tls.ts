// TLS on a bare channel. The counts of bytes stay those of TCP.
import { concat } from '../../model/payload.ts';
import { CURVES, makeCertificate } from '../../servers/certificate.ts';
import { openTlsContext, type TlsContext } from '../native/tls.ts';
import type { BareChannel } from './bare-channel.ts';

export type Layer = (tcp: BareChannel) => BareChannel;

function secured(tcp: BareChannel, context: TlsContext): BareChannel {
  const session = context((bytes) => tcp.write([bytes]));
  let onData: ((data: Buffer) => void) | undefined;
  tcp.onClose(session.free);
  tcp.listen((bytes) => {
    const { data, isOver } = session.open(bytes);
    if (data.length > 0) onData?.(data);
    if (isOver) tcp.close();
  });
  return {
    ...tcp,
    write: (parts, then) => tcp.isOpen() && tcp.write([session.seal(concat(parts))], then),
    end(how) {
      if (how) tcp.end(how);
      else if (tcp.isOpen()) tcp.write([session.farewell()], () => tcp.end('fin'));
    },
    listen(reader) {
      onData = reader;
    },
    handOver: (data) => onData?.(data),
  };
}

export function tlsLayer(): Layer | undefined {
  const { key, cert } = makeCertificate();
  const context = openTlsContext(key, cert, CURVES);
  return context && ((tcp) => secured(tcp, context));
}
