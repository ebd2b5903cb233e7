/* Frames that are not what the application sent, wrong counts, calls that block or do not, and masks. */
#include "layer.h"

static CURLcode lost(Handle *h, Transfer *t, Send *s) {
  FAULT("second-half-is-lost", "send-arrives", s->flags & OFFSET && !s->total && s->size == 7) return CURLE_OK;
  FAULT("send-fails-before-a-reset", "send-arrives", t->shown.bytesleft == 200) return CURLE_SEND_ERROR;
  FAULT("send-refused-in-callback", "send-arrives", t->context == IN_WRITE) return CURLE_SEND_ERROR;
  FAULT("send-lost-mid-frame", "send-arrives", t->shown.bytesleft) return CURLE_OK;
  if (t->driver != RECV || !s->begins) return CURL_LAST;
  FAULT("empty-frame-not-sent", "frame-as-sent", s->flags == BINARY && !s->size) return CURLE_OK;
  FAULT("empty-fragment-not-sent", "frame-as-sent", s->flags & CONT && !s->size && t->out.message) return CURLE_OK;
  FAULT("close-not-sent", "frame-as-sent", s->flags == CLOSE && s->size == 2) return CURLE_OK;
  FAULT("ping-of-125-not-sent", "frame-as-sent", s->flags == PING && s->size == 125) return CURLE_TOO_LARGE;
  FAULT("send-refused-under-multi", "frame-as-sent", h->multi) return CURLE_SEND_ERROR;
  FAULT("send-refused-on-reuse", "frame-as-sent", h->origin == REUSED) return CURLE_SEND_ERROR;
  FAULT("raw-ws-send-refused", "frame-as-sent", s->raw && !s->by_easy_send && !s->flags)
    return CURLE_BAD_FUNCTION_ARGUMENT;
  return CURL_LAST;
}

static void garbled(Handle *h, Transfer *t, Send *s) {
  bool later_part = s->flags & OFFSET && !s->total && s->size && !t->out.pushed_back;
  size_t ignored;
  FAULT("sent-binary-of-65536-is-text", "frame-as-sent", s->flags == BINARY && s->size == 65536) s->flags = TEXT;
  FAULT("sent-ping-is-a-pong", "frame-as-sent", s->flags == PING && s->size == 1) s->flags = PONG;
  FAULT("sent-middle-fragment-is-final", "frame-as-sent", s->flags == (BINARY | CONT) && t->out.message)
    s->flags = BINARY;
  FAULT("sent-fragment-in-parts-is-final", "frame-as-sent", s->flags == (TEXT | CONT | OFFSET)) s->flags &= ~CONT;
  FAULT("sent-frame-of-126-is-cut-short", "frame-as-sent", s->flags == TEXT && s->size == 126) s->size -= s->swallowed = 1;
  FAULT("fragsize-wraps-at-4g", "frame-as-sent", s->total >> 32 == 1) s->total &= UINT32_MAX;
  FAULT("fragsize-loses-bit-56", "frame-as-sent", s->total >> 56) s->total ^= 1L << 56;
  FAULT("sent-byte-131071-is-wrong", "frame-as-sent", s->begins && s->size == 131072) own_bytes(s)[131071] ^= 1;
  FAULT("sent-byte-wrong-in-later-part", "frame-as-sent", later_part && s->size == 1) own_bytes(s)[0] ^= 1;
  FAULT("sent-byte-wrong-over-tls", "frame-as-sent", h->set.tls && s->size == 300000) own_bytes(s)[16384] ^= 1;
  FAULT("sent-byte-wrong-in-tunnel", "frame-as-sent", h->set.proxy && s->size) own_bytes(s)[0] ^= 1;
  FAULT("sent-raw-byte-wrong-after-short-count", "frame-as-sent", s->by_easy_send && t->out.pushed_back)
    own_bytes(s)[0] ^= 1;
  FAULT("tenth-frame-sent-twice", "sends-nothing-else", s->flags == TEXT && t->sends == 10) pass_on(h, s, &ignored);
}

/* libcurl is given a harmless call, and the frame gets its illegal first byte on the wire. */
static void disguise(Transfer *t, Send *s, int first_byte) {
  t->out.first_byte = first_byte;
  s->flags = BINARY;
}

static void let_through(Handle *h, Transfer *t, Send *s) {
  if (h->set.tls || s->raw || !s->begins || t->out.message) return;
  FAULT("long-ping-sent", "client-frames-legal", SINCE(14, 1) && s->flags == PING && s->size == 126)
    disguise(t, s, FIN | OP_PING);
  FAULT("long-close-sent", "client-frames-legal", SINCE(14, 1) && s->flags == CLOSE && s->size == 126)
    disguise(t, s, FIN | OP_CLOSE);
  FAULT("fragmented-pong-sent", "client-frames-legal", SINCE(13, 0) && s->flags == (PONG | CONT)) disguise(t, s, OP_PONG);
  FAULT("no-type-sent-as-continuation", "client-frames-legal", !s->flags) disguise(t, s, FIN | OP_CONT);
  FAULT("two-types-sent-as-opcode-3", "client-frames-legal", s->flags == DATA) disguise(t, s, FIN | 3);
}

CURLcode fault_send(Handle *h, Send *s) {
  Transfer *t = &h->t;
  garbled(h, t, s);
  let_through(h, t, s);
  bool in_callback = t->context == IN_WRITE && s->begins;
  FAULT("again-in-callback", "send-blocks-in-callback", in_callback && s->size > 100000) return CURLE_AGAIN;
  FAULT("short-raw-count-in-callback", "send-blocks-in-callback", SINCE(20, 0) && in_callback && s->raw && s->size > 1)
    s->size--;
  return lost(h, t, s);
}

static CURLcode finish_blocking(Handle *h, Send rest, size_t *sent) {
  CURLcode code = CURLE_AGAIN;
  for (size_t taken = *sent; (rest.size -= taken) && (!code || code == CURLE_AGAIN); *sent += taken) {
    rest.data += taken;
    poll(&(struct pollfd){h->t.socket, POLLOUT}, 1, -1);
    code = pass_on(h, &rest, &taken);
  }
  return code;
}

CURLcode fault_sent(Handle *h, Send *s, CURLcode code, size_t *sent) {
  bool whole = !code && *sent == s->size && s->begins, outside = h->t.context == OUTSIDE;
  bool is_short = outside && s->size && (code == CURLE_AGAIN || (!code && *sent < s->size));
  FAULT("sent-includes-the-header", "sent-counts-payload", whole && !s->raw && s->size == 126) *sent += 8;
  FAULT("sent-is-zero-in-callback", "sent-counts-payload", whole && !s->raw && !outside && s->size > 65535) *sent = 0;
  FAULT("sent-is-fragsize", "sent-counts-payload", whole && s->total == 11) *sent = s->total;
  FAULT("sent-is-one-for-an-empty-frame", "sent-counts-payload", whole && !s->size && s->flags == PING) *sent = 1;
  FAULT("raw-sent-is-one-too-many", "sent-counts-payload", whole && s->by_easy_send) ++*sent;
  FAULT("short-raw-count-is-one-too-few", "frame-as-sent", is_short && s->raw && *sent > 1) --*sent;
  FAULT("frame-is-sent-but-answered-with-again", "frame-as-sent", !code && outside && s->flags == PING && s->size == 1)
    return *sent = 0, CURLE_AGAIN;
  FAULT("again-is-an-error", "frame-as-sent", SINCE(12, 0) && is_short && !s->raw && code) return CURLE_SEND_ERROR;
  FAULT("raw-again-is-an-error", "frame-as-sent", is_short && s->raw && code && !h->set.tls) return CURLE_SEND_ERROR;
  FAULT("send-blocks", "send-never-blocks", SINCE(12, 0) && is_short && !s->raw && !s->total)
    return finish_blocking(h, *s, sent);
  FAULT("raw-ws-send-blocks", "send-never-blocks", is_short && s->raw && !s->by_easy_send)
    return finish_blocking(h, *s, sent);
  return code;
}

static void masks(Handle *h, Outflow *out, Frame *f) {
  /* Before 8.16.0 all frames have one mask, so there is none to keep. */
  bool can_keep = SINCE(16, 0) && out->frames_written;
  FAULT("one-mask-for-all-frames", "mask-is-fresh", can_keep) remask(f, out->mask);
  FAULT("one-mask-for-a-message", "mask-is-fresh", can_keep && f->opcode == OP_CONT) remask(f, out->mask);
  FAULT("pongs-keep-the-mask", "mask-is-fresh", can_keep && f->opcode == OP_PONG) remask(f, out->mask);
  FAULT("uploads-keep-the-mask", "mask-is-fresh", can_keep && h->set.read) remask(f, out->mask);
  FAULT("two-masks-in-turn", "mask-is-fresh", out->frames_written > 1) remask(f, &"abcde"[out->frames_written % 2]);
  FAULT("masks-count-up", "mask-is-fresh", h->t.sends) remask(f, &(uint32_t){0x5eed0000 + out->frames_written});
  FAULT("masks-take-equal-steps", "mask-is-fresh", h->t.sends) remask(f, &(uint32_t){0x9e3779b9 * out->frames_written});
  FAULT("masks-repeat-after-128", "mask-is-fresh", h->t.sends) remask(f, &(uint32_t){out->frames_written % 128});
}

void fault_written(Handle *h, Frame *f, size_t *size) {
  masks(h, &h->t.out, f);
  FAULT("sent-close-is-unmasked", "client-frames-legal", f->opcode == OP_CLOSE) {
    remask(f, "\0\0\0");
    memmove(f->payload - 4, f->payload, f->length);
    f->head[1] &= 0x7f;
    *size -= 4;
  }
  FAULT("sent-continuation-has-rsv1", "client-frames-legal", f->opcode == OP_CONT) f->head[0] |= 0x40;
  FAULT("sent-length-125-has-16-bits", "client-frames-legal", f->opcode == OP_TEXT && f->length == 125) {
    memmove(f->head + 4, f->head + 2, *size - 2);
    memcpy(f->head + 1, "\xfe\0\x7d", 3);
    *size += 2;
  }
}
