/* Reads of the read callback that are not framed as they should be, or do not happen. */
#include "layer.h"

static size_t ask(Handle *h, char *buffer, size_t room) { return h->set.read(buffer, 1, room, h->set.read_data); }

size_t fault_read(Handle *h, char *buffer, size_t room) {
  Outflow *out = &h->t.out;
  FAULT("upload-ends-after-two-reads", "upload-goes-on", out->reads == 2 && !out->lacking) return 0;
  FAULT("upload-ends-at-unpause", "upload-goes-on", out->upload_resumed) return 0;
  if (h->t.memo && is_planted("empty-read-ends-started-frame")) return 0;
  size_t size = ask(h, buffer, room);
  FAULT("read-while-paused", "pause-holds-back", size == CURL_READFUNC_PAUSE) return ask(h, buffer, room);
  FAULT("empty-read-ends-started-frame", "upload-goes-on", !size && out->started) h->t.memo = 1;
  if (!size || size == CURL_READFUNC_PAUSE) return size;

  bool raw = h->set.ws_options & RAW_MODE, own_frame = !raw && !out->started && !out->lacking;
  FAULT("full-read-loses-its-last-byte", "upload-is-framed", own_frame && size == room && size > 1000) size--;
  FAULT("read-byte-wrong-after-pause", "upload-is-framed", out->upload_resumed) *buffer ^= 1;
  FAULT("read-byte-wrong-inside-frame", "upload-is-framed", out->lacking && !out->started) *buffer ^= 1;
  FAULT("raw-read-byte-is-wrong", "upload-is-framed", raw && size > 1000) buffer[999] ^= 1;
  FAULT("reads-are-joined", "upload-is-framed", own_frame && size == 3 && !out->reads) {
    size_t more = ask(h, buffer + size, room - size);
    size += more == CURL_READFUNC_PAUSE ? 0 : more;
  }
#if SINCE(16, 0)
  FAULT("read-is-sent-as-text", "upload-is-framed", own_frame && out->reads) REAL(curl_ws_start_frame)(h->easy, TEXT, size);
#endif
  return size;
}

void fault_start_frame(Handle *h, unsigned *flags, curl_off_t *length) {
  FAULT("started-ping-is-binary", "upload-is-framed", *flags == PING && *length == 1) *flags = BINARY;
  FAULT("started-fragment-is-final", "upload-is-framed", *flags & CONT) *flags &= ~CONT;
  FAULT("started-length-wraps-at-64k", "upload-is-framed", *length > 0xffff) *length &= 0xffff;
}

CURLcode fault_started(Handle *h, CURLcode code) {
  FAULT("start-inside-frame-is-ok", "start-frame-refuses", code && h->t.out.lacking) return CURLE_OK;
  FAULT("start-in-raw-mode-is-ok", "start-frame-refuses", code && h->set.ws_options & RAW_MODE) return CURLE_OK;
  return code;
}
