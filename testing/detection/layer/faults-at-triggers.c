/* Other faults at the very trigger of a known defect. signatures.slow.test.ts checks that no signature takes them. */
#include "layer.h"
#include <unistd.h>

static void hang(void) {
  for (;;) pause();
}

CURLcode at_trigger_send(Handle *h, Send *s) {
  Transfer *t = &h->t;
  bool pinged = t->wire.ping_seen, in_message = t->out.message && s->begins;
  bool later_part = s->flags & OFFSET && !s->total && s->size, after_wait = t->out.has_waited && s->begins;
  t->out.has_waited |= t->out.pushed_back;
  PLANT("fragment-after-ping-is-a-new-message", in_message && s->flags & DATA && (pinged || t->out.has_interrupted))
    t->out.first_byte = (s->flags & CONT ? 0 : FIN) | OP_BINARY;
  t->out.has_interrupted |= in_message && s->flags & CONTROL;
  PLANT("part-after-ping-has-a-wrong-byte", pinged && later_part) own_bytes(s)[0] ^= 1;
  PLANT("part-after-ping-fails", pinged && later_part) return CURLE_OUT_OF_MEMORY;
  PLANT("part-after-ping-hangs-at-once", pinged && later_part) hang();
  PLANT("long-first-part-hangs-at-once", s->total && (curl_off_t)s->size > s->total) hang();
  PLANT("long-later-part-hangs-at-once", later_part && (curl_off_t)s->size > t->out.lacking) hang();
  PLANT("send-after-a-wait-fails", after_wait) return CURLE_OUT_OF_MEMORY;
  /* libcurl may encode all of it in the first call. */
  PLANT("waiting-send-has-a-wrong-byte", s->size > 900000 || (t->out.pushed_back && s->size)) own_bytes(s)[s->size - 1] ^= 1;
  return CURL_LAST;
}

size_t at_trigger_read(Handle *h, char *buffer, size_t size) {
  bool has_received = h->t.chunks && size && size < CURL_READFUNC_ABORT;
  PLANT("read-after-receiving-has-a-wrong-byte", has_received) buffer[0] ^= 1;
  PLANT("read-after-receiving-aborts", has_received) return CURL_READFUNC_ABORT;
  return size;
}

void at_trigger_answer(Handle *h, const Chunk *c, size_t answer) {
  bool fails_after_pause = h->t.pauses && answer != CURL_WRITEFUNC_PAUSE && answer != c->size;
  PLANT("junk-follows-a-failure-in-an-unpause", fails_after_pause) h->set.write("junk", 1, 4, h->set.write_data);
}

void at_trigger_connect(Handle *h) { PLANT("reused-handle-hangs-in-a-call", h->origin == REUSED) hang(); }

CURLcode at_trigger_result(Handle *h, CURLcode code) {
  PLANT("flood-ends-in-an-error", h->t.wire.flood_pings) return CURLE_RECV_ERROR;
  return code;
}
