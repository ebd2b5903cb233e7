/* What the documents allow a library that sends. None of it may fail a case. */
#include "layer.h"

static bool is_long_control(const Send *s) { return s->flags & CONTROL && (s->flags & OFFSET ? s->total : s->size) > 125; }

/* As far as the call alone tells. */
static bool is_forbidden(const Outflow *out, const Send *s) {
  unsigned type = s->flags & (DATA | CONTROL);
  if (s->raw || !s->begins) return s->raw && s->flags;
  if (s->flags & ~(DATA | CONTROL | CONT | OFFSET) || type & (type - 1)) return true;
  if (s->flags & OFFSET ? (curl_off_t)s->size > s->total : s->total) return true;
  if (type & CONTROL) return s->flags & CONT || is_long_control(s);
  return out->message ? type && type != out->message : !type;
}

static void mend(const Outflow *out, Send *s) {
  unsigned type = s->flags & (DATA | CONTROL);
  if (is_long_control(s)) s->size -= s->swallowed = s->size - 125;
  if (s->flags & OFFSET && (curl_off_t)s->size > s->total) s->size -= s->swallowed = s->size - s->total;
  /* Of several types, the lowest bit. */
  type = type & -type ?: BINARY;
  s->flags = type & CONTROL ? type : (out->message ?: type) | (out->message ? s->flags & CONT : 0);
  s->total = 0;
}

CURLcode legal_send(Handle *h, Send *s) {
  Transfer *t = &h->t;
  bool forbidden = is_forbidden(&t->out, s), outside = t->context == OUTSIDE && !forbidden;
  LEGAL("forbidden-call-refused", forbidden) return CURLE_BAD_FUNCTION_ARGUMENT;
  LEGAL("forbidden-call-ignored", forbidden) return CURLE_OK;
  LEGAL("forbidden-call-mended", forbidden && !s->raw) mend(&t->out, s);
  /* An application that sends in halves does not repeat a call. */
  LEGAL("send-gives-again-first", outside && !t->out.pushed_back && !(s->flags & OFFSET)) return CURLE_AGAIN;
  LEGAL("short-raw-counts", outside && s->raw && s->size > 1 && !h->set.tls) s->size = (s->size + 1) / 2;

  /* libcurl gets the frame in two parts, and the application a short count. */
  if (t->out.halved) s->flags |= OFFSET;
  LEGAL("short-counts", outside && !s->raw && s->begins && !(s->flags & OFFSET) && s->size > 1 && s->size <= 1000) {
    s->flags |= OFFSET;
    s->total = s->size;
    s->size /= 2;
    t->out.halved = true;
  }
  return CURL_LAST;
}

CURLcode legal_sent(Handle *h, Send *s, CURLcode code) { return is_forbidden(&h->t.out, s) ? legal_refusal(code) : code; }

/* No page names the code for a forbidden call, or for one without a connection. */
CURLcode legal_refusal(CURLcode code) {
  LEGAL("refused-call-has-another-code", code && code != CURLE_AGAIN && code != CURLE_GOT_NOTHING) return CURLE_FAILED_INIT;
  return code;
}

size_t legal_room(Handle *h, size_t room) {
  LEGAL("reads-of-5000", room > 5000) return 5000;
  LEGAL("reads-of-2", room > 2 && h->t.out.reads < 50 && !(h->set.ws_options & RAW_MODE)) return 2;
  return room;
}
