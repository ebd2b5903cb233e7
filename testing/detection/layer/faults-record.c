/* One field of the record, wrong in one narrow circumstance. */
#include "layer.h"

static void age(Handle *h, Transfer *t, Chunk *c, Record *r) {
  FAULT("age-on-close", "age-is-zero", c->flags == CLOSE) r->age = 1;
  FAULT("age-on-empty-pong", "age-is-zero", c->flags == PONG && !c->total) r->age = 1;
  FAULT("age-on-later-chunks-over-tls", "age-is-zero", h->set.tls && !c->first) r->age = 1;
  FAULT("age-counts-transfers", "age-is-zero", h->origin == REUSED) r->age = 1;
  FAULT("age-in-peek", "age-is-zero", c->peek) r->age = -1;
  FAULT("age-high-byte-on-long-frames", "age-is-zero", c->total > 65535) r->age = 1 << 24;
  FAULT("age-after-pause", "age-is-zero", t->replay) r->age = 1;
  FAULT("age-on-continuation", "age-is-zero", c->continues && t->driver == MULTI) r->age = 1;
  FAULT("age-beside-a-known-defect", "age-is-zero", !c->sound) r->age = 1;
}

static void type(Handle *h, Transfer *t, Chunk *c, Record *r) {
  FAULT("text-of-126-is-binary", "type-names-frame", c->flags == TEXT && c->total == 126) r->flags = BINARY;
  FAULT("binary-of-65535-is-text", "type-names-frame", c->flags == BINARY && c->total == 65535 && t->driver == RECV)
    r->flags = TEXT;
  FAULT("later-chunks-have-no-type", "type-names-frame", c->flags == BINARY && !c->first) r->flags = 0;
  FAULT("close-with-reason-is-text", "type-names-frame", c->flags == CLOSE && c->total > 2) r->flags = TEXT;
  FAULT("close-of-125-is-binary", "type-names-frame", c->flags == CLOSE && c->total == 125) r->flags = BINARY;
  FAULT("pong-is-ping", "pong-is-flagged", c->flags == PONG) r->flags = PING;
  FAULT("unanswered-ping-is-pong", "type-names-frame",
        c->flags == PING && h->set.ws_options & NOAUTOPONG && SINCE(14, 0))
    r->flags = PONG;
  FAULT("empty-frame-keeps-previous-type", "type-names-frame",
        c->flags & DATA && !c->total && t->previous_frame == (c->flags ^ DATA))
    r->flags = t->previous_frame;
  FAULT("type-sticks-for-second-message", "type-names-frame", c->flags == BINARY && t->previous_frame == TEXT)
    r->flags = TEXT;
  FAULT("invalid-text-is-binary", "type-names-frame",
        c->flags == TEXT && c->first && c->last && !is_utf8(c->data, c->size))
    r->flags = BINARY;
  FAULT("type-follows-last-send", "type-names-frame", c->flags == BINARY && t->sends) r->flags = TEXT;
  FAULT("peek-has-no-type", "type-names-frame", c->peek && c->flags & DATA) r->flags &= ~DATA;
  FAULT("type-flips-on-third-handle", "type-names-frame", t->position == 2 && c->flags & DATA) r->flags ^= DATA;
  FAULT("binary-continues-as-text", "type-on-every-fragment", c->continues && t->previous_data & BINARY)
    r->flags = (c->flags & CONT) | TEXT;
  FAULT("fragment-after-pong-is-pong", "type-on-every-fragment", c->continues && t->previous_frame == PONG)
    r->flags = PONG;
  FAULT("close-is-also-text", "one-type-flag", c->flags == CLOSE && c->total > 2) r->flags |= TEXT;
  FAULT("types-accumulate", "one-type-flag", c->flags == TEXT && t->previous_frame == BINARY) r->flags |= BINARY;
  FAULT("offset-flag-on-later-chunks", "only-listed-flags", !c->first) r->flags |= OFFSET;
  FAULT("fin-bit-leaks-into-flags", "only-listed-flags", c->flags == TEXT && t->driver == MULTI) r->flags |= FIN;
  FAULT("sign-bit-in-flags", "only-listed-flags", c->total == 127) r->flags |= INT32_MIN;
}

static void cont(Handle *h, Transfer *t, Chunk *c, Record *r) {
  bool whole_message = c->flags & DATA && !(c->flags & CONT) && !c->continues;
  FAULT("cont-means-more-chunks", "cont-means-more", whole_message && !c->last) r->flags |= CONT;
  FAULT("cont-on-later-chunks-in-recv", "cont-means-more", whole_message && !c->first && t->driver == RECV)
    r->flags |= CONT;
  FAULT("cont-on-control-between-fragments", "cont-only-with-data", c->flags == PONG && t->previous_data & CONT)
    r->flags |= CONT;
  FAULT("cont-on-split-close", "cont-only-with-data", c->flags == CLOSE && !c->last) r->flags |= CONT;
  FAULT("cont-lost-on-middle-fragment", "cont-means-more", c->continues && c->flags & CONT) r->flags &= ~CONT;
  FAULT("cont-lost-on-empty-fragment", "cont-means-more", c->flags & CONT && !c->total) r->flags &= ~CONT;
  FAULT("cont-lost-until-last-chunk", "cont-means-more", c->flags & CONT && !c->last) r->flags &= ~CONT;
  FAULT("cont-lost-over-tls", "cont-means-more", c->flags & CONT && h->set.tls) r->flags &= ~CONT;
  FAULT("cont-lost-in-peek", "cont-means-more", c->flags & CONT && c->peek) r->flags &= ~CONT;
  FAULT("cont-outlives-its-message", "cont-means-more", whole_message && t->previous_continued) r->flags |= CONT;
}

static void offset(Handle *h, Transfer *t, Chunk *c, Record *r) {
  bool later = !c->first;
  FAULT("offset-wraps-at-64k", "offset-in-frame", r->offset > 0xffff) r->offset &= 0xffff;
  FAULT("offset-wraps-at-1m", "offset-in-frame", r->offset > 0xfffff) r->offset &= 0xfffff;
  FAULT("offset-high-half-is-garbage", "offset-in-frame", later && c->flags == BINARY) r->offset |= 1LL << 32;
  FAULT("offset-counts-16-bit-header", "offset-in-frame", later && c->total > 125 && c->total < 65536) r->offset += 4;
  FAULT("offset-counts-the-message", "offset-in-frame", c->continues && t->message_bytes) r->offset += t->message_bytes;
  FAULT("offset-is-the-chunk-end", "offset-in-frame", later && c->size && t->driver == CALLBACK) r->offset += c->size;
  FAULT("offset-is-the-previous-len", "offset-in-frame", later && t->previous.offset) r->offset = t->previous.len;
  FAULT("offset-zero-over-tls", "offset-in-frame", later && h->set.tls && t->driver == RECV) r->offset = 0;
  FAULT("offset-zero-in-close", "offset-in-frame", later && c->flags == CLOSE) r->offset = 0;
  FAULT("offset-zero-in-pong", "offset-in-frame", later && c->flags == PONG) r->offset = 0;
  FAULT("offset-zero-in-continuation", "offset-in-frame", later && c->continues) r->offset = 0;
  FAULT("offset-zero-in-peek", "offset-in-frame", later && c->peek) r->offset = 0;
  FAULT("offset-zero-after-again", "offset-in-frame", later && t->after_again) r->offset = 0;
  FAULT("offset-zero-after-send", "offset-in-frame", later && t->sends) r->offset = 0;
  FAULT("offset-zero-on-second-handle", "offset-in-frame", later && t->position == 1) r->offset = 0;
  FAULT("offset-zero-with-small-buffersize", "offset-in-frame",
        later && h->set.buffer_size && h->set.buffer_size < 16384)
    r->offset = 0;
  FAULT("offset-lags-with-buflen-1", "offset-in-frame", later && c->buflen == 1) r->offset--;
  FAULT("offset-advances-while-paused", "offset-in-frame", t->replay && c->size) r->offset += c->size;
  FAULT("offset-survives-a-pong", "offset-in-frame", c->first && t->previous_frame == PONG && t->previous.len)
    r->offset = t->previous.len;
  FAULT("offset-survives-a-truncated-transfer", "offset-in-frame", !t->chunks && h->inherited.bytesleft)
    r->offset += h->inherited.offset + h->inherited.len;
  FAULT("offset-drifts-after-256-frames", "offset-in-frame", t->frames >= 256) r->offset++;
  FAULT("offset-counts-a-cut-header", "offset-in-frame", t->wire.header_was_cut && c->total > 65535) r->offset++;
}

static void bytesleft(Handle *h, Transfer *t, Chunk *c, Record *r) {
  curl_off_t left = r->bytesleft;
  FAULT("bytesleft-is-32-bits", "bytesleft-in-frame", left > UINT32_MAX) r->bytesleft &= UINT32_MAX;
  FAULT("bytesleft-sign-extends", "bytesleft-in-frame", left > INT32_MAX && left <= UINT32_MAX)
    r->bytesleft = (int32_t)left;
  FAULT("bytesleft-loses-bit-0-past-2-to-the-53", "bytesleft-in-frame", left > 1LL << 53) r->bytesleft ^= 1;
  FAULT("bytesleft-loses-bit-62-in-recv", "bytesleft-in-frame", left >> 62 && t->driver == RECV)
    r->bytesleft ^= 1LL << 62;
  FAULT("bytesleft-includes-the-chunk", "bytesleft-in-frame", left && c->size && t->driver == MULTI)
    r->bytesleft += c->size;
  FAULT("bytesleft-zero-in-close", "bytesleft-in-frame", left && c->flags == CLOSE) r->bytesleft = 0;
  FAULT("bytesleft-zero-in-unanswered-ping", "bytesleft-in-frame",
        left && c->flags == PING && h->set.ws_options & NOAUTOPONG)
    r->bytesleft = 0;
  FAULT("bytesleft-zero-for-one-byte", "bytesleft-in-frame", left == 1) r->bytesleft = 0;
  FAULT("bytesleft-zero-in-peek", "bytesleft-in-frame", left && c->peek) r->bytesleft = 0;
  FAULT("bytesleft-zero-when-buffer-is-full", "bytesleft-in-frame", left && c->buflen > 1 && c->size == c->buflen)
    r->bytesleft = 0;
  FAULT("bytesleft-zero-on-duplicate", "bytesleft-in-frame", left && h->origin == DUPLICATED) r->bytesleft = 0;
  FAULT("bytesleft-one-more-at-65536", "bytesleft-in-frame", c->total == 65536 && left) r->bytesleft++;
  FAULT("bytesleft-promises-next-fragment", "bytesleft-in-frame", c->flags & CONT && !left) r->bytesleft = 1;
  FAULT("bytesleft-negative-on-empty-frame", "bytesleft-in-frame", !c->total) r->bytesleft = -1;
  FAULT("bytesleft-stale-after-pause", "bytesleft-in-frame", t->pauses && !t->replay && !c->first && c->size)
    r->bytesleft += c->size;
  FAULT("bytesleft-wrong-with-large-buffersize", "bytesleft-in-frame", h->set.buffer_size > 16384 && c->total > 16384)
    r->bytesleft += 7;
  FAULT("bytesleft-counts-early-header", "bytesleft-in-frame", t->wire.early_frames && left) r->bytesleft += 2;
}

static void len(Handle *h, Transfer *t, Chunk *c, Record *r) {
  FAULT("len-is-the-frame", "len-is-chunk-size", c->sound && !c->peek && !(c->first && c->last)) r->len = c->total;
  FAULT("len-is-buflen", "len-is-chunk-size", c->size < c->buflen) r->len = c->buflen;
  FAULT("len-is-16-bits", "len-is-chunk-size", c->size > 0xffff) r->len &= 0xffff;
  FAULT("len-high-half-is-garbage", "len-is-chunk-size", c->flags == PONG) r->len |= 1ULL << 32;
  FAULT("len-omits-close-code", "len-is-chunk-size", c->flags == CLOSE && c->size >= 2) r->len -= 2;
  FAULT("len-one-on-empty-frame", "len-is-chunk-size", !c->total) r->len = 1;
  FAULT("len-one-less-at-125", "len-is-chunk-size", c->size == 125) r->len--;
  FAULT("len-zero-after-pause", "len-is-chunk-size", t->replay && c->size) r->len = 0;
  FAULT("len-zero-after-reset", "len-is-chunk-size", h->origin == RESET && c->size) r->len = 0;
  FAULT("len-zero-in-multi-over-tls", "len-is-chunk-size", t->driver == MULTI && h->set.tls && c->size) r->len = 0;
  FAULT("len-is-the-frame-in-peek", "len-is-chunk-size", c->peek && c->total) r->len = c->total;
  FAULT("len-counts-characters", "len-is-chunk-size", c->flags == TEXT && c->size && memchr(c->data, 0xc3, c->size))
    r->len--;
  FAULT("len-stops-at-nul", "len-is-chunk-size", c->size && memchr(c->data, 0, c->size))
    r->len = strlen((char *)c->data);
}

static void missing(Handle *h, Transfer *t, Chunk *c) {
  FAULT("null-on-empty-frame", "record-present", !c->total) c->no_record = true;
  FAULT("null-on-close", "record-present", c->flags == CLOSE && t->driver != RECV) c->no_record = true;
  FAULT("null-after-pause", "record-present", t->replay) c->no_record = true;
  FAULT("null-on-duplicate", "record-present", h->origin == DUPLICATED && t->driver != RECV) c->no_record = true;
  FAULT("null-on-second-handle", "record-present", t->position == 1) c->no_record = true;
  FAULT("null-in-peek", "record-present", c->peek) c->no_record = true;
  FAULT("null-with-the-101", "record-present", t->wire.early_frames && !t->chunks) c->no_record = true;
  FAULT("null-with-noautopong", "record-present", h->set.ws_options == NOAUTOPONG) c->no_record = true;
}

/* Where a known defect or a gap in the documents makes the judge lenient, the other fields must still be checked. */
static void beside_leniency(Handle *h, Transfer *t, Chunk *c, Record *r) {
  bool ping_head = c->flags == PING && !h->set.ws_options && c->sound;
  FAULT("offset-wrong-in-ping-head", "offset-in-frame", ping_head) r->offset++;
  FAULT("bytesleft-wrong-in-ping-head", "bytesleft-in-frame", ping_head) r->bytesleft++;
  FAULT("ping-head-is-text", "type-names-frame", ping_head) r->flags = TEXT;
  FAULT("offset-wrong-in-unsound-chunk", "offset-in-frame", !c->sound) r->offset += 3;
  FAULT("bytesleft-wrong-in-unsound-chunk", "bytesleft-in-frame", !c->sound) r->bytesleft += 3;
  FAULT("len-wrong-in-unsound-chunk", "len-is-chunk-size", !c->sound) r->len += 100000;
  FAULT("type-wrong-in-unsound-chunk", "type-names-frame", !c->sound && c->flags & DATA) r->flags ^= DATA;
  FAULT("offset-wrong-after-close", "offset-in-frame", t->previous_frame == CLOSE) r->offset++;
  FAULT("len-wrong-in-close-of-one-byte", "len-is-chunk-size", c->flags == CLOSE && c->total == 1) r->len++;
  FAULT("bytesleft-wrong-after-padded-length", "bytesleft-in-frame", t->wire.padded_length) r->bytesleft++;
}

void fault_record(Handle *h, Chunk *c) {
  fault_record_without_memory(c);
  age(h, &h->t, c, &c->record);
  type(h, &h->t, c, &c->record);
  cont(h, &h->t, c, &c->record);
  offset(h, &h->t, c, &c->record);
  bytesleft(h, &h->t, c, &c->record);
  len(h, &h->t, c, &c->record);
  missing(h, &h->t, c);
  beside_leniency(h, &h->t, c, &c->record);
}
