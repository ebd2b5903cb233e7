/* Records in the wrong context, options and answers that are not obeyed, and wrong result codes. */
#include "layer.h"
#include <sys/ioctl.h>

const Record *fault_meta(Handle *h, const Record *record) {
  Transfer *t = &h->t;
  const Record *stale = &t->shown;
  bool writing = t->context == IN_WRITE, idle = !record && t->context == OUTSIDE;
  bool ended = idle && t->phase == ENDED, between = idle && t->phase == RUNNING;
  FAULT("record-before-transfer", "null-outside-callback", idle && t->phase == BEFORE && h->origin == FRESH)
    return stale;
  FAULT("record-after-reset", "null-outside-callback", idle && t->phase == BEFORE && h->origin == RESET)
    return &h->inherited;
  FAULT("record-on-unused-duplicate", "null-outside-callback", idle && t->phase == BEFORE && h->origin == DUPLICATED)
    return stale;
  FAULT("record-after-transfer", "null-outside-callback", ended && t->driver == CALLBACK && t->chunks) return stale;
  FAULT("record-after-write-error", "null-outside-callback", ended && t->failed) return stale;
  FAULT("record-after-truncated-frame", "null-outside-callback", ended && t->previous.bytesleft) return stale;
  FAULT("record-between-multi-calls", "null-outside-callback", between && t->driver == MULTI && t->previous.bytesleft)
    return stale;
  FAULT("record-while-paused", "null-outside-callback", between && t->paused) return stale;
  FAULT("record-between-recv-calls", "null-outside-callback", between && t->driver == RECV && t->chunks) return stale;
  FAULT("record-in-header-callback", "null-outside-callback", !record && t->context == IN_HEADER && !h->set.http)
    return stale;
  FAULT("record-in-header-callback-on-reuse", "null-outside-callback",
        !record && t->context == IN_HEADER && h->origin == REUSED)
    return &h->inherited;
  FAULT("record-in-header-of-refusal", "null-outside-callback",
        !record && t->context == IN_HEADER && t->wire.refused && !h->set.http)
    return stale;
  FAULT("record-in-progress-of-http", "null-outside-callback", !record && t->context == IN_PROGRESS && h->set.http)
    return stale;
  FAULT("record-on-http-body", "null-without-frames", !record && writing && h->set.http) return stale;
  FAULT("record-in-raw-mode", "null-without-frames", !record && writing && h->set.ws_options & RAW_MODE) return stale;
  if (!record || !writing) return record;

  FAULT("record-gone-after-send", "record-stays-valid", t->sends_now) return NULL;
  FAULT("record-given-only-once", "record-stays-valid", t->asks > 1) return NULL;
  FAULT("send-overwrites-flags", "record-stays-valid", t->sends_now && record->flags == BINARY) t->shown.flags = TEXT;
  FAULT("send-overwrites-bytesleft", "record-stays-valid", t->sends_now && record->bytesleft) t->shown.bytesleft = 0;
  FAULT("record-advances-when-read", "record-stays-valid", t->asks > 1 && record->len) t->shown.offset += record->len;
  return record;
}

long fault_options(Handle *h, long bits) {
  FAULT("noautopong-ignored", "noautopong-sends-no-pong", bits == NOAUTOPONG && h->t.driver == RECV) return 0;
  FAULT("noautopong-lost-on-duplicate", "noautopong-sends-no-pong", bits == NOAUTOPONG && h->origin == DUPLICATED)
    return 0;
  FAULT("raw-lost-on-reuse", "raw-mode-is-raw", bits & RAW_MODE && h->origin == REUSED) return 0;
  FAULT("raw-lost-over-tls", "raw-mode-is-raw", bits & RAW_MODE && h->set.tls) return 0;
  FAULT("raw-lost-beside-noautopong", "raw-mode-is-raw", bits == (RAW_MODE | NOAUTOPONG)) return NOAUTOPONG;
  return bits;
}

size_t fault_answer(Handle *h, Chunk *c, size_t answer) {
  bool pause = answer == CURL_WRITEFUNC_PAUSE, fail = !pause && answer != c->size;
  FAULT("pause-ignored", "pause-redelivers", pause && c->size && c->flags & DATA) return c->size;
  FAULT("pause-ignored-mid-frame", "pause-redelivers", pause && c->sound && !c->first) return c->size;
  FAULT("pause-ignored-on-close", "pause-redelivers", pause && c->size && c->flags == CLOSE) return c->size;
  FAULT("pause-is-an-error", "pause-redelivers", pause && h->set.tls) return CURL_WRITEFUNC_ERROR;
  FAULT("second-pause-is-an-error", "pause-redelivers", pause && h->t.pauses == 1) return CURL_WRITEFUNC_ERROR;
  FAULT("callback-while-paused", "pause-holds-back", pause && c->size && h->t.driver == MULTI) return show(h, c);
  FAULT("short-count-ignored", "wrong-count-aborts", fail && h->t.driver == MULTI) return c->size;
  FAULT("short-count-ignored-on-control", "wrong-count-aborts", fail && c->flags & CONTROL) return c->size;
  FAULT("short-count-ignored-on-empty-frame", "wrong-count-aborts", fail && !c->size) return 0;
  FAULT("short-count-ignored-mid-frame", "wrong-count-aborts", fail && !c->first && !c->no_record) return c->size;
  FAULT("callback-again-after-error", "wrong-count-aborts", fail) show(h, c);
  return answer;
}

CURLcode fault_before_recv(Handle *h, size_t *buflen) {
  Transfer *t = &h->t;
  int unread = 0;
  ioctl(t->socket, FIONREAD, &unread);
  /* An application that now waits for the socket waits for ever, since the data is inside libcurl. */
  bool drained = !unread && !t->after_again && t->chunks && !t->memo;
  FAULT("again-with-a-frame-buffered", "recv-again-when-empty", drained && !t->previous.bytesleft)
    return t->memo = CURLE_AGAIN;
  FAULT("again-with-payload-buffered", "recv-again-when-empty",
        drained && t->previous.bytesleft && t->previous.len == *buflen)
    return t->memo = CURLE_AGAIN;
  FAULT("peek-consumes-a-byte", "peek-consumes-nothing", !*buflen && t->previous.bytesleft) *buflen = 1;
  FAULT("peek-is-refused", "frames-arrive", !*buflen) return CURLE_BAD_FUNCTION_ARGUMENT;
  return CURL_LAST;
}

CURLcode fault_unconnected(Handle *h, int call, CURLcode code) {
  bool before = h->t.phase == BEFORE, raw = h->set.ws_options & RAW_MODE, sends = code && call == SENDING;
  FAULT("send-before-connecting-is-ok", "needs-a-connection", sends && before && !raw) return CURLE_OK;
  FAULT("raw-send-before-connecting-is-again", "needs-a-connection", sends && before && raw) return CURLE_AGAIN;
  FAULT("send-after-the-transfer-is-ok", "needs-a-connection", sends && !before && !h->set.connect_only) return CURLE_OK;
  FAULT("send-after-a-reset-is-ok", "needs-a-connection", sends && h->t.result == CURLE_RECV_ERROR && h->set.connect_only)
    return CURLE_OK;
  FAULT("recv-before-connecting-is-again", "needs-a-connection", call == RECEIVING && before && !raw) return CURLE_AGAIN;
  FAULT("raw-recv-before-connecting-is-ok", "needs-a-connection", call == RECEIVING && before && raw) return CURLE_OK;
  FAULT("recv-after-the-end-is-again", "needs-a-connection", call == RECEIVING && code == CURLE_GOT_NOTHING)
    return CURLE_AGAIN;
  FAULT("start-frame-without-connection-is-ok", "needs-a-connection", call == STARTING) return CURLE_OK;
  return code;
}

CURLcode fault_raw_recv(Handle *h, unsigned char *buffer, size_t *size, CURLcode code) {
  Transfer *t = &h->t;
  if (code) return code;
  if (t->memo) memmove(buffer + 1, buffer, (*size)++), *buffer = t->kept[0], t->memo = 0;
  bool first = *size > 1 && *size < 100 && !t->chunks++;
  FAULT("raw-recv-holds-its-last-byte", "nothing-held-back", first) t->kept[0] = buffer[--*size], t->memo = 1;
  FAULT("raw-recv-loses-its-first-byte", "raw-mode-is-raw", first) memmove(buffer, buffer + 1, --*size);
  FAULT("raw-recv-byte-wrong-over-tls", "raw-mode-is-raw", *size > 1000 && h->set.tls) buffer[999] ^= 1;
  return code;
}

CURLcode fault_result(Handle *h, CURLcode code) {
  Transfer *t = &h->t;
  bool again = code == CURLE_AGAIN, closed = code == CURLE_GOT_NOTHING, broken = code == CURLE_RECV_ERROR;
  FAULT("violation-ends-ok", "reserved-opcode-rejected", broken && t->driver == CALLBACK) return CURLE_OK;
  FAULT("late-violation-ends-ok", "reserved-opcode-rejected", broken && t->driver == MULTI && t->frames)
    return CURLE_OK;
  FAULT("violation-ends-ok-over-tls", "reserved-opcode-rejected", broken && t->driver != RECV && h->set.tls)
    return CURLE_OK;
  FAULT("truncation-ends-ok", "truncation-is-an-error",
        SINCE(23, 0) && code && t->driver != RECV && t->previous.bytesleft && !t->failed)
    return CURLE_OK;
  FAULT("truncation-is-no-close", "recv-reports-close", closed && t->previous.bytesleft) return CURLE_RECV_ERROR;
  FAULT("write-error-ends-ok", "wrong-count-aborts", t->failed) return CURLE_OK;
  FAULT("write-error-is-recv-error", "wrong-count-aborts", t->failed && h->set.tls) return CURLE_RECV_ERROR;
  FAULT("clean-end-is-an-error", "clean-close-succeeds", !code && t->previous_frame == CLOSE) return CURLE_RECV_ERROR;
  FAULT("close-is-recv-error", "recv-reports-close", closed && !h->set.tls) return CURLE_RECV_ERROR;
  FAULT("close-notify-is-recv-error", "recv-reports-close", closed && h->set.tls) return CURLE_RECV_ERROR;
  FAULT("again-is-got-nothing-mid-header", "recv-again-when-empty", again && t->wire.head_size)
    return CURLE_GOT_NOTHING;
  FAULT("again-is-an-error-mid-frame", "recv-again-when-empty", again && t->previous.bytesleft) return CURLE_RECV_ERROR;
  FAULT("phantom-frame-mid-header", "frames-arrive", again && t->wire.head_size == 1 && t->frames && !t->memo) {
    t->memo = 1;
    t->shown = (Record){.flags = TEXT};
    return CURLE_OK;
  }
  FAULT("phantom-close-at-the-end", "frames-arrive", !code && t->frames && !t->wire.close_seen && !h->set.tls)
    show(h, &(Chunk){.record.flags = CLOSE, .data = t->kept});
  if (t->lost_after_ping && broken) return CURLE_SEND_ERROR;
  FAULT("refused-upgrade-ends-ok", "refused-upgrade-fails", code == CURLE_HTTP_RETURNED_ERROR && t->driver != RECV)
    return CURLE_OK;
  return code;
}
