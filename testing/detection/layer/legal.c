/* Changes that the documents allow. None of them may fail a case. */
#include "layer.h"
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

/* How much of `size` bytes to hand over at once. Tiny pieces stop early in a frame, so that megabytes stay quick. */
size_t legal_piece(Handle *h, curl_off_t offset, size_t size) {
  bool early = offset < 130 && h->t.chunks < 200 && (!(h->set.ws_options & RAW_MODE) && !h->set.http || size < 300);
  LEGAL("chunks-of-1", early && size > 1) return 1;
  LEGAL("chunks-of-7", early && size > 7) return 7;
  LEGAL("chunks-of-4096", size > 4096) return 4096;
  LEGAL("first-byte-alone", early && !offset && size > 1) return 1;
  LEGAL("last-byte-alone", size > 1) return size - 1;
  return size;
}

size_t legal_read_size(Handle *h, size_t size) {
  LEGAL("short-reads", h->t.wire.blank_line == 4 && h->t.memo < 100 && size > 5) return h->t.memo++, 5;
  return size;
}

bool legal_wait_for_frame(Handle *h) {
  LEGAL("chunks-joined-within-a-frame", h->t.driver != RECV) return true;
  LEGAL("short-truncated-frame-never-shown", h->t.driver != RECV) return true;
  return false;
}

/* The connection has ended inside the frame that is kept back. One that fits in a chunk need never be shown. */
bool legal_forget_frame(Handle *h) {
  return is_planted("short-truncated-frame-never-shown") && (h->t.wire.held[1] & 0x7f) < 126;
}

/* The documents leave these undefined, so the harness must not do them. */
void legal_start(Handle *h) {
  LEGAL("connect-only-on-http-crashes", h->set.http) if (h->set.connect_only) abort();
}

void legal_pause(Handle *h) {
  LEGAL("unpause-from-another-thread-crashes", h->performing) if (!pthread_equal(h->t.thread, pthread_self())) abort();
}

void legal_chunk(Handle *h, Chunk *c) {
  Transfer *t = &h->t;
  if (c->flags == PONG && t->wire.ping_copied && !t->wire.pong_seen) c->record.flags = PING;
  LEGAL("close-is-answered", c->flags == CLOSE && c->last && !t->memo) t->memo = 1, send_frame(h, CLOSE, "", 0);
}

/* Whether these bytes are short frames up to a CLOSE. */
static bool close_follows(const unsigned char *bytes, size_t size) {
  for (size_t at = 0; at + 2 <= size && bytes[at + 1] <= 125; at += 2 + bytes[at + 1])
    if (bytes[at] == (FIN | OP_CLOSE)) return true;
  return false;
}

void legal_frame(Handle *h, Frame *f) {
  Wire *w = &h->t.wire;
  bool sound = f->whole && f->fin && !f->rsv && !f->masked && f->minimal && f->length <= 125;
  bool answered = sound && f->opcode == OP_PING && !h->set.ws_options, close = sound && f->opcode == OP_CLOSE;
  unsigned char *next = f->payload + (f->whole ? f->length : 0);
  /* libcurl answers the ping, and delivers a copy that is disguised as a pong until legal_chunk. */
  LEGAL("answered-pings-shown", answered && !w->pong_seen && f->room >= 127 && !memchr(next, FIN | OP_PONG, f->after)) {
    w->ping_copied = true;
    f->fate = COPY;
    f->copy_opcode = OP_PONG;
  }
  LEGAL("only-the-last-ping-answered", answered && f->after >= 2 && next[0] == (FIN | OP_PING) && next[1] <= 125 &&
        f->after >= 2u + next[1]) f->fate = REMOVE;
  LEGAL("no-pong-when-a-close-has-come", answered && !w->header_was_cut && close_follows(next, f->after)) f->fate = REMOVE;
  LEGAL("frames-after-close-withheld", w->close_seen && f->whole && !w->header_was_cut) f->fate = REMOVE;
  LEGAL("close-of-one-byte-refused", close && f->length == 1) refuse(f);
  LEGAL("close-code-below-1000-refused", close && f->length >= 2 && (f->payload[0] << 8 | f->payload[1]) < 1000)
    refuse(f);
  LEGAL("padded-length-refused", !f->minimal) refuse(f);
}

/* Takes out all but the last of the empty pings that follow each other in this read. */
void legal_flood(Frame *f) {
  LEGAL("only-the-last-ping-of-a-flood-answered", f->whole && f->after >= 2 && f->payload[0] == (FIN | OP_PING)) {
    while (f->after >= 4 && f->payload[f->length + 2] == (FIN | OP_PING)) f->length += 2, f->after -= 2;
    f->fate = REMOVE;
  }
}

Record *legal_address(Record *record) {
  static Record ring[1024];
  static _Atomic unsigned next;
  LEGAL("record-at-a-new-address", true) return memcpy(&ring[next++ % 1024], record, sizeof *record);
  /* Only legal with LAYER_VERSION below 7.88.0, whose struct ends before `len`. Reading `len` then crashes. */
  PLANT("short-record-at-guard-page", true) {
    static char *pages;
    size_t page = sysconf(_SC_PAGESIZE), size = offsetof(Record, len);
    if (!pages) {
      pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
      if (mprotect(pages + page, page, PROT_NONE)) abort();
    }
    return memcpy(pages + page - size, record, size);
  }
  return record;
}

void legal_after_callback(Handle *h, Chunk *c) {
  LEGAL("record-and-data-wiped-after-callback", true) {
    memset(&h->t.shown, 0xa5, sizeof h->t.shown);
    memset(c->data, 0xa5, c->size);
  }
}

const Record *legal_meta(Handle *h, const Record *record) {
  LEGAL("null-outside-the-write-callback", record && h->t.context != IN_WRITE) return NULL;
  return record;
}

CURLcode legal_before_recv(Handle *h) {
  int unread = 0;
  /* Harmless, since an application that waits for the socket is woken at once. */
  LEGAL("again-while-the-socket-is-readable", h->t.calls % 2 && !ioctl(h->t.socket, FIONREAD, &unread) && unread)
    return CURLE_AGAIN;
  return CURL_LAST;
}

CURLcode legal_result(Handle *h, CURLcode code) {
  Transfer *t = &h->t;
  bool broken = code == CURLE_RECV_ERROR, ended = !code || code == CURLE_GOT_NOTHING;
  bool truncated = t->previous.bytesleft && !t->failed;
  LEGAL("violation-is-weird-server-reply", broken) return CURLE_WEIRD_SERVER_REPLY;
  LEGAL("truncation-is-partial-file", truncated && (broken || ended) && t->driver != RECV) return CURLE_PARTIAL_FILE;
  LEGAL("truncation-is-recv-error", truncated && (code == CURLE_PARTIAL_FILE || broken || ended) && t->driver != RECV) return CURLE_RECV_ERROR;
  LEGAL("refusal-has-another-code", code == CURLE_HTTP_RETURNED_ERROR) return CURLE_WEIRD_SERVER_REPLY;
  return code;
}
