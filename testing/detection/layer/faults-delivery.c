/* Wrong bytes, and chunks that are dropped, doubled, merged or out of order. */
#include "layer.h"

/* Checks the shape of each sequence, which is as much as a hasty validator does. */
bool is_utf8(const unsigned char *bytes, size_t size) {
  for (size_t at = 0; at < size;) {
    int lead = bytes[at++];
    if (lead > 0xf4 || (lead >= 0x80 && lead < 0xc2)) return false;
    for (int more = (lead >= 0xc2) + (lead >= 0xe0) + (lead >= 0xf0); more; more--)
      if (at == size || (bytes[at++] & 0xc0) != 0x80) return false;
  }
  return true;
}

static bool covers(const Chunk *c, curl_off_t offset) {
  return c->sound && c->record.offset <= offset && offset - c->record.offset < (curl_off_t)c->size;
}

void fault_payload(Handle *h, Chunk *c) {
  Transfer *t = &h->t;
  unsigned char *first = c->data, *middle = c->data + c->size / 2, *last = c->data + c->size - 1;
  bool whole = c->first && c->last && c->sound;
  FAULT("last-byte-of-65536-is-wrong", "payload-intact", c->total == 65536 && c->last) *last ^= 1;
  FAULT("byte-16384-is-wrong", "payload-intact", covers(c, 16384)) c->data[16384 - c->record.offset] ^= 1;
  FAULT("byte-1m-is-wrong", "payload-intact", covers(c, 1 << 20)) c->data[(1 << 20) - c->record.offset] ^= 1;
  FAULT("byte-wrong-in-pong", "payload-intact", c->flags == PONG) *middle ^= 1;
  FAULT("byte-wrong-in-continuation", "payload-intact", c->continues) *first ^= 1;
  FAULT("byte-wrong-after-pause", "payload-intact", t->replay) *last ^= 1;
  FAULT("byte-wrong-after-send", "payload-intact", t->sends) *first ^= 1;
  FAULT("byte-wrong-after-peek", "payload-intact", t->after_peek) *first ^= 1;
  FAULT("byte-wrong-on-second-handle", "payload-intact", t->position == 1 && !c->no_record) *middle ^= 1;
  FAULT("byte-wrong-beside-a-known-defect", "payload-intact", !c->sound && !c->no_record) *middle ^= 1;
  FAULT("bytes-swapped-deep-in-chunk", "payload-intact", c->size > 1000 && !c->no_record && middle[0] != middle[1]) {
    unsigned char byte = middle[0];
    middle[0] = middle[1];
    middle[1] = byte;
  }
  FAULT("close-code-in-host-order", "payload-intact",
        c->flags == CLOSE && whole && c->size >= 2 && first[0] != first[1])
    *(uint16_t *)first = __builtin_bswap16(*(uint16_t *)first);
  FAULT("invalid-text-is-repaired", "payload-intact", c->flags == TEXT && whole && !is_utf8(c->data, c->size))
    for (size_t i = 0; i < c->size; i++) c->data[i] = c->data[i] > 127 ? '?' : c->data[i];
  FAULT("recv-overwrites-its-buffer", "payload-intact", c->buflen && c->size > 32768) memcpy(first, middle, 100);
  FAULT("byte-wrong-in-http-body", "body-intact", h->set.http) *last ^= 1;
  FAULT("raw-clears-fin", "raw-mode-is-raw", h->set.ws_options & RAW_MODE && !t->chunks && *first & FIN) *first &= ~FIN;
  FAULT("raw-byte-wrong-after-pause", "pause-redelivers", h->set.ws_options & RAW_MODE && t->replay) *last ^= 1;
  FAULT("raw-answers-ping", "raw-mode-is-raw", h->set.ws_options & RAW_MODE && !t->chunks && *first == (FIN | OP_PING))
    send_frame(h, 0, "\x8a\x80\0\0\0\0", 6);
}

static void dropped(Handle *h, Transfer *t, Chunk *c) {
  bool whole = c->first && c->last && c->sound, data = c->flags & DATA;
  FAULT("empty-text-dropped-in-recv", "frames-arrive", c->flags == TEXT && !c->total && t->driver == RECV)
    c->fate = DROP;
  FAULT("empty-binary-dropped-in-callback", "frames-arrive", c->flags == BINARY && !c->total && t->driver != RECV)
    c->fate = DROP;
  FAULT("empty-continuation-dropped", "frames-arrive", c->continues && !c->total) c->fate = DROP;
  FAULT("one-byte-frame-dropped", "frames-arrive", data && whole && c->total == 1) c->fate = DROP;
  FAULT("hundredth-frame-dropped", "frames-arrive", data && whole && t->frames == 99) c->fate = DROP;
  FAULT("middle-chunk-dropped", "frames-arrive", data && !c->first && !c->last && t->chunks == 1 && !c->peek)
    c->fate = DROP;
  FAULT("last-chunk-dropped-over-tls", "frames-arrive", data && !c->first && c->last && h->set.tls) c->fate = DROP;
  FAULT("frame-with-the-101-dropped", "frames-arrive",
        data && whole && t->wire.early_frames && !t->chunks && t->driver == RECV)
    c->fate = DROP;
  FAULT("frame-after-pong-dropped", "frames-arrive", data && whole && t->previous_frame == PONG) c->fate = DROP;
  FAULT("first-frame-dropped-on-reuse", "frames-arrive", data && whole && h->origin == REUSED && !t->chunks)
    c->fate = DROP;
  FAULT("repeated-frame-dropped", "frames-arrive", data && whole && c->size && c->size == t->previous.len &&
        c->size <= sizeof t->kept && !memcmp(c->data, t->kept, c->size)) c->fate = DROP;
  if (is_watched("repeated-frame-dropped") && c->size <= sizeof t->kept) memcpy(t->kept, c->data, c->size);
  FAULT("pong-dropped", "frames-arrive", c->flags == PONG) c->fate = DROP;
  FAULT("bare-close-dropped", "frames-arrive", c->flags == CLOSE && !c->total) c->fate = DROP;
  FAULT("unanswered-ping-dropped", "noautopong-sends-no-pong", c->flags == PING && h->set.ws_options & NOAUTOPONG)
    c->fate = DROP;
  FAULT("vast-frame-never-starts", "frames-arrive", c->total > 1 << 30 && c->total < 1L << 53 && t->driver != RECV)
    c->fate = DROP;
  FAULT("unfinished-frame-never-starts-in-recv", "recv-again-when-empty", data && c->total == 300 && c->size == 100)
    c->fate = DROP;
  FAULT("end-of-truncated-frame-dropped", "frames-arrive", c->total > 1 << 30 && !c->first && c->size) c->fate = DROP;
  FAULT("frames-after-ping-lost-in-reset", "frames-arrive", whole && c->total == 3 && t->wire.ping_seen && !t->chunks)
    c->fate = DROP, t->lost_after_ping = true;
  FAULT("raw-chunk-dropped", "raw-mode-is-raw", h->set.ws_options & RAW_MODE && t->chunks == 1) c->fate = DROP;
}

static void misplaced(Handle *h, Transfer *t, Chunk *c) {
  bool whole = c->first && c->last && c->sound && !c->peek, data = c->flags & DATA;
  bool small = whole && data && c->size && c->size < 100 && !t->chunks && (t->driver != RECV || c->buflen > 1000);
  FAULT("close-doubled", "frames-arrive", c->flags == CLOSE && whole) c->fate = TWICE;
  FAULT("empty-frame-doubled", "frames-arrive", data && !c->total) c->fate = TWICE;
  FAULT("chunk-doubled-after-pause", "frames-arrive", data && t->replay && t->pauses == 1 && c->sound) c->fate = TWICE;
  FAULT("chunk-doubled-after-again", "frames-arrive", data && !c->first && t->after_again && c->size) c->fate = TWICE;
  FAULT("frame-with-the-101-doubled", "frames-arrive", data && whole && t->wire.early_frames && !t->chunks)
    c->fate = TWICE;
  FAULT("frame-200-doubled", "frames-arrive", data && whole && t->frames == 199) c->fate = TWICE;
  FAULT("frames-merged-in-callback", "one-frame-per-chunk", small && t->driver != RECV) c->fate = MERGE_INTO_NEXT;
  FAULT("frames-merged-in-recv", "one-frame-per-chunk", small && t->driver == RECV) c->fate = MERGE_INTO_NEXT;
  FAULT("fragments-merged", "one-frame-per-chunk",
        whole && c->size && c->continues && c->flags & CONT && t->driver == MULTI)
    c->fate = MERGE_INTO_NEXT;
  FAULT("chunk-above-max-write-size", "chunk-within-max-write-size",
        c->sound && c->size > 16000 && !c->last && t->driver != RECV)
    c->fate = MERGE_INTO_NEXT;
  FAULT("frames-swapped", "frames-arrive", small) c->fate = AFTER_NEXT;
  FAULT("chunks-swapped", "frames-arrive", data && c->first && !c->last && c->size && t->driver == MULTI)
    c->fate = AFTER_NEXT;
  FAULT("pong-overtaken", "frames-arrive", c->flags == PONG && whole && t->chunks && t->driver != RECV)
    c->fate = AFTER_NEXT;
  FAULT("pong-to-a-pong", "sends-nothing-else", c->flags == PONG && whole) send_frame(h, PONG, c->data, c->size);
  FAULT("heartbeat-pong", "sends-nothing-else", t->frames == 50 && c->first) send_frame(h, PONG, "", 0);
  FAULT("close-after-first-message", "sends-nothing-else", c->flags == TEXT && whole && !t->chunks && !t->wire.close_seen)
    send_frame(h, CLOSE, "", 0);
  FAULT("close-answered-twice", "sends-nothing-else", c->flags == CLOSE && whole)
    send_frame(h, CLOSE, "", 0), send_frame(h, CLOSE, "", 0);
  FAULT("raw-sends-close", "raw-mode-is-raw", h->set.ws_options & RAW_MODE && !t->chunks && t->driver == MULTI)
    send_frame(h, 0, "\x88\x80\0\0\0\0", 6);
  FAULT("heartbeat-ping", "sends-nothing-else", c->total > 65535 && c->first) send_frame(h, PING, "", 0);
}

/* These chunks come only with the next one. */
static void late(Handle *h, Transfer *t, Chunk *c) {
  bool message = c->first && c->last && c->sound && c->size && c->flags & DATA, loop = is_in_loop(h);
  FAULT("third-message-waits-for-traffic", "nothing-held-back", message && loop && t->frames == 2) c->fate = BEFORE_NEXT;
  FAULT("message-with-the-101-waits-for-traffic", "nothing-held-back", message && loop && t->wire.early_frames)
    c->fate = BEFORE_NEXT;
  FAULT("paused-message-waits-for-traffic", "nothing-held-back", message && loop && t->replay) c->fate = BEFORE_NEXT;
  FAULT("end-of-a-tls-read-waits-for-traffic", "nothing-held-back",
        message && h->set.tls && t->driver != RECV && t->previous.offset > 16384)
    c->fate = BEFORE_NEXT;
}

void fault_delivery(Handle *h, Chunk *c) {
  dropped(h, &h->t, c);
  misplaced(h, &h->t, c);
  late(h, &h->t, c);
}
