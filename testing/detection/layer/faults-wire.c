/* A decoder that accepts what it must refuse or refuses what it must accept, and wrong pongs. */
#include "layer.h"

static void set_opcode(Frame *f, int opcode) { f->head[0] = (f->head[0] & 0xf0) | opcode; }

/* Every release refuses a reserved opcode. */
void refuse(Frame *f) { set_opcode(f, 3); }

/* Where a release already accepts the frame, as a known defect, there is nothing left to plant. */
static void accepted(Wire *w, Frame *f) {
  bool control = f->opcode >= OP_CLOSE && f->opcode <= OP_PONG;
  bool stray = SINCE(13, 0) && f->opcode == OP_CONT && !w->in_message;
  bool interleaved = SINCE(14, 1) && f->opcode == OP_BINARY && w->in_message;
  bool too_long = SINCE(14, 1) && f->length > 125;
  int rsv = SINCE(12, 0) ? f->rsv : 0;
  FAULT("rsv1-accepted", "reserved-bits-rejected", rsv == 4) f->head[0] &= 0x8f;
  FAULT("rsv2-accepted", "reserved-bits-rejected", rsv == 2) f->head[0] &= 0x8f;
  FAULT("rsv3-accepted", "reserved-bits-rejected", rsv == 1) f->head[0] &= 0x8f;
  FAULT("rsv-accepted-on-control", "reserved-bits-rejected", rsv && control) f->head[0] &= 0x8f;
  FAULT("rsv-accepted-on-continuation", "reserved-bits-rejected", rsv && f->opcode == OP_CONT) f->head[0] &= 0x8f;
  FAULT("rsv-frame-skipped", "reserved-bits-rejected", rsv && f->whole) f->fate = REMOVE;
  FAULT("opcode-3-is-binary", "reserved-opcode-rejected", f->opcode == 3) set_opcode(f, OP_BINARY);
  FAULT("opcode-5-is-text", "reserved-opcode-rejected", f->opcode == 5) set_opcode(f, OP_TEXT);
  FAULT("opcode-11-is-pong", "reserved-opcode-rejected", f->opcode == 11) set_opcode(f, OP_PONG);
  FAULT("opcode-15-skipped", "reserved-opcode-rejected", f->opcode == 15 && f->whole) f->fate = REMOVE;
  FAULT("masked-data-accepted", "masked-frame-rejected", f->masked && !control && f->whole) f->fate = UNMASK;
  FAULT("masked-control-accepted", "masked-frame-rejected", f->masked && control && f->whole) f->fate = UNMASK;
  FAULT("masked-empty-frame-accepted", "masked-frame-rejected", f->masked && !f->length) f->fate = UNMASK;
  FAULT("fragmented-ping-accepted", "fragmented-control-rejected", SINCE(13, 0) && f->opcode == OP_PING && !f->fin)
    f->head[0] |= FIN;
  FAULT("fragmented-close-accepted", "fragmented-control-rejected", SINCE(13, 0) && f->opcode == OP_CLOSE && !f->fin)
    f->head[0] |= FIN;
  FAULT("stray-continuation-is-binary", "stray-continuation-rejected", stray) set_opcode(f, OP_BINARY);
  FAULT("stray-continuation-skipped", "stray-continuation-rejected", stray && f->whole) f->fate = REMOVE;
  FAULT("new-binary-continues-message", "interleaved-message-rejected", interleaved) set_opcode(f, OP_CONT);
  FAULT("long-close-skipped", "long-control-rejected", f->opcode == OP_CLOSE && too_long && f->whole) f->fate = REMOVE;
  FAULT("long-pong-is-binary", "long-control-rejected", f->opcode == OP_PONG && too_long) set_opcode(f, OP_BINARY);
  FAULT("top-length-bit-ignored", "top-bit-length-rejected", f->length >> 63) f->head[2] &= 0x7f;
}

static void refused(Wire *w, Frame *f) {
  bool text = f->opcode == OP_TEXT, invalid = f->whole && !is_utf8(f->payload, f->length);
  bool bad_reason = f->opcode == OP_CLOSE && f->whole && f->length > 2 && !is_utf8(f->payload + 2, f->length - 2);
  FAULT("invalid-text-refused", "text-unchecked", text && f->fin && invalid) refuse(f);
  FAULT("character-across-fragments-refused", "text-unchecked", text && !f->fin && invalid) refuse(f);
  FAULT("invalid-close-reason-refused", "control-unchecked", bad_reason) refuse(f);
  /* An answered ping is never shown, so its refusal shows only in the frames that do not follow. */
  FAULT("invalid-ping-refused", "frames-arrive", f->opcode == OP_PING && invalid) refuse(f);
  FAULT("invalid-pong-refused", "control-unchecked", f->opcode == OP_PONG && invalid) refuse(f);
  FAULT("ping-of-125-refused", "frames-arrive", f->opcode == OP_PING && f->length == 125) refuse(f);
  FAULT("pong-of-125-refused", "frames-arrive", f->opcode == OP_PONG && f->length == 125) refuse(f);
  FAULT("ping-between-fragments-refused", "control-between-fragments", f->opcode == OP_PING && w->in_message) refuse(f);
  FAULT("close-between-fragments-refused", "control-between-fragments", f->opcode == OP_CLOSE && w->in_message)
    refuse(f);
  FAULT("empty-first-fragment-refused", "frames-arrive", f->opcode == OP_BINARY && !f->fin && !f->length) refuse(f);
  FAULT("length-above-4g-refused", "long-frames", f->length > UINT32_MAX && f->length <= INT64_MAX) refuse(f);
  FAULT("longest-length-refused", "long-frames", f->length == INT64_MAX) refuse(f);
}

void fault_frame(Handle *h, Frame *f) {
  Wire *w = &h->t.wire;
  accepted(w, f);
  refused(w, f);
  bool ping = f->opcode == OP_PING && f->whole && f->fin && f->length <= 125 && !h->set.ws_options;
  FAULT("ping-between-fragments-unanswered", "ping-is-answered", ping && w->in_message) f->fate = REMOVE;
  FAULT("ping-with-the-101-unanswered", "ping-is-answered", ping && w->early_frames) f->fate = REMOVE;
  FAULT("close-inside-message-dropped", "control-between-fragments", f->opcode == OP_CLOSE && w->in_message && f->whole)
    f->fate = REMOVE;
  FAULT("frame-after-ping-dropped", "frames-arrive",
        f->opcode == OP_TEXT && f->fin && f->whole && w->last_opcode == OP_PING)
    f->fate = REMOVE;
}

/* The pongs of a flood come out when the server reads again, which it does before its CLOSE. */
void fault_flood(Handle *h, Frame *f) {
  long pings = h->t.wire.flood_pings;
  FAULT("flood-keeps-every-pong", "flood-is-bounded", SINCE(21, 0) && pings > 100000 && f->opcode == OP_CLOSE) {
    unsigned char *pongs = malloc(6 * pings);
    for (size_t i = 0; i < 6 * pings; i++) pongs[i] = i % 6 == 0 ? FIN | OP_PONG : i % 6 == 1 ? 0x80 : random();
    write_all(h->t.socket, pongs, 6 * pings);
    free(pongs);
  }
}

static void hold_pong(Transfer *t, const unsigned char *frame, size_t *size) {
  memcpy(t->late_pong, frame, t->late_size = *size);
  *size = 0;
}

/* Lets a held pong out: with the next data, or only at the end of the connection. */
void fault_after_read(Handle *h, ssize_t size) {
  Transfer *t = &h->t;
  if (!t->late_size || size < 0 || (size && is_planted("one-pong-for-all-pings"))) return;
  int error = errno;
  sendto(t->socket, t->late_pong, t->late_size, MSG_NOSIGNAL, NULL, 0);
  t->late_size = 0;
  errno = error;
}

/* `frame` is two bytes of header, four of mask, then the masked payload. */
void fault_pong(Handle *h, unsigned char *frame, size_t *size) {
  Transfer *t = &h->t;
  size_t length = *size - 6;
  FAULT("no-pong-for-empty-ping", "ping-is-answered", !length) *size = 0;
  FAULT("no-pong-in-recv", "ping-is-answered", t->driver == RECV) *size = 0;
  FAULT("no-pong-after-the-first", "ping-is-answered", t->pongs) *size = 0;
  FAULT("no-pong-after-send", "ping-is-answered", t->sends) *size = 0;
  FAULT("no-pong-after-pause", "ping-is-answered", t->pauses) *size = 0;
  FAULT("no-pong-on-reuse", "ping-is-answered", h->origin == REUSED) *size = 0;
  FAULT("pong-waits-for-more-traffic", "ping-is-answered", t->driver == CALLBACK) hold_pong(t, frame, size);
  FAULT("pong-waits-for-more-traffic-in-multi", "ping-is-answered", t->driver == MULTI) hold_pong(t, frame, size);
  FAULT("one-pong-for-all-pings", "ping-is-answered", t->pongs) hold_pong(t, frame, size);
  FAULT("pong-is-wrong-after-a-frame-in-parts", "pong-echoes-ping", length && t->sent_in_parts) frame[6] ^= 1;
  /* Just what the split ping does, but to a ping that came in one read. */
  FAULT("whole-ping-is-split", "ping-whole-or-hidden", length == 13 && t->driver == MULTI && !t->chunks) {
    unsigned char payload[13];
    for (size_t i = 0; i < length; i++) payload[i] = frame[6 + i] ^ frame[2 + i % 4];
    show(h, &(Chunk){.record = {.flags = PING, .bytesleft = 1, .len = 12}, .data = payload, .size = 12});
    frame[1] = 0x81;
    frame[6] = payload[12] ^ frame[2];
    *size = 7;
  }
  FAULT("pong-is-sent-as-ping", "ping-is-answered", t->driver == MULTI) frame[0] = FIN | OP_PING;
  FAULT("pong-is-unmasked", "pong-echoes-ping", !length) frame[1] = 0, *size = 2;
  FAULT("pong-has-a-wrong-byte", "pong-echoes-ping", length && t->driver == CALLBACK) frame[*size - 1] ^= 1;
  FAULT("pong-of-a-cut-ping-is-wrong", "pong-echoes-ping", length && t->previous.flags == PING) frame[6] ^= 1;
  FAULT("pong-is-empty", "pong-echoes-ping", length) frame[1] = 0x80, *size = 6;
  FAULT("pong-of-125-is-cut-short", "pong-echoes-ping", length == 125) frame[1]--, (*size)--;
  FAULT("pong-doubled", "sends-nothing-else", true) memcpy(frame + *size, frame, *size), *size *= 2;
  /* The split ping's signature is a pong of the tail alone. It must not excuse a ping that came in one piece. */
  FAULT("pong-loses-its-head", "pong-echoes-ping", length > 4) {
    memmove(frame + 6, frame + 10, length - 4);
    frame[1] -= 4;
    *size -= 4;
  }
}
