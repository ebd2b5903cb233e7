/* Carries what the application sends to libcurl: by calls, and by the read callback. */
#include "layer.h"

CURLcode pass_on(Handle *h, const Send *s, size_t *sent) {
  if (s->by_easy_send) return REAL(curl_easy_send)(h->easy, s->data, s->size, sent);
  return REAL(curl_ws_send)(h->easy, s->data, s->size, sent, s->total, s->flags);
}

/* The application's buffer is not ours to change. */
unsigned char *own_bytes(Send *s) {
  s->data = s->copy = memcpy(malloc(s->size + 1), s->data, s->size);
  return s->copy;
}

/* `s` is the call as the application made it. */
static void remember_send(Outflow *out, const Send *s, CURLcode code, size_t sent) {
  out->pushed_back = code == CURLE_AGAIN || (!code && sent < s->size);
  out->halved &= out->pushed_back;
  if (s->raw || (code && code != CURLE_AGAIN)) return;
  if (s->begins) out->lacking = s->flags & OFFSET ? s->total : (curl_off_t)s->size;
  if (s->begins && !(s->flags & CONTROL)) out->message = s->flags & CONT ? out->message ?: s->flags & DATA : 0;
  out->lacking -= sent;
}

static CURLcode carry(Handle *h, Send given, size_t *sent) {
  Transfer *t = &h->t;
  if (t->phase != RUNNING) return legal_refusal(fault_unconnected(h, SENDING, pass_on(h, &given, sent)));
  t->sends++;
  t->sends_now++;
  t->sent_in_parts |= given.flags & OFFSET;
  given.raw = h->set.ws_options & RAW_MODE;
  given.begins = !t->out.pushed_back && t->out.lacking <= 0;
  Send s = given;
  CURLcode code = at_trigger_send(h, &s);
  if (code == CURL_LAST) code = fault_send(h, &s);
  if (code == CURL_LAST) code = legal_send(h, &s);
  if (code != CURL_LAST) *sent = code ? 0 : given.size;
  else {
    code = pass_on(h, &s, sent);
    if (!code) *sent += s.swallowed;
    code = legal_sent(h, &s, fault_sent(h, &s, code, sent));
  }
  remember_send(&t->out, &given, code, *sent);
  free(s.copy);
  return code;
}

CURLcode curl_ws_send(CURL *easy, const void *payload, size_t size, size_t *sent, curl_off_t total, unsigned flags) {
  Handle *h = handle_of(easy);
  /* Older releases send their own pongs through here. */
  if (!h || flags == PONG || !payload || !sent) return REAL(curl_ws_send)(easy, payload, size, sent, total, flags);
  return carry(h, (Send){payload, size, total, flags}, sent);
}

CURLcode curl_easy_send(CURL *easy, const void *bytes, size_t size, size_t *sent) {
  Handle *h = handle_of(easy);
  if (!h) return REAL(curl_easy_send)(easy, bytes, size, sent);
  return carry(h, (Send){bytes, size, .by_easy_send = true}, sent);
}

void send_frame(Handle *h, unsigned flags, const void *payload, size_t size) {
  size_t sent;
  REAL(curl_ws_send)(h->easy, payload, size, &sent, 0, flags);
}

size_t on_read(char *buffer, size_t size, size_t count, void *handle) {
  Handle *h = handle;
  Outflow *out = &h->t.out;
  out->started = false;
  size_t answer = at_trigger_read(h, buffer, fault_read(h, buffer, legal_room(h, size * count)));
  out->reads++;
  out->upload_paused = answer == CURL_READFUNC_PAUSE;
  out->upload_over = !answer && !out->started;
  if (!out->upload_paused && out->lacking) out->lacking -= answer;
  return answer;
}

#if SINCE(16, 0)
CURLcode curl_ws_start_frame(CURL *easy, unsigned flags, curl_off_t length) {
  Handle *h = handle_of(easy);
  if (h && h->t.phase == RUNNING) fault_start_frame(h, &flags, &length);
  CURLcode code = REAL(curl_ws_start_frame)(easy, flags, length);
  if (!h) return code;
  if (h->t.phase != RUNNING) return legal_refusal(fault_unconnected(h, STARTING, code));
  if (!code) h->t.out.started = true, h->t.out.lacking = length;
  return legal_refusal(fault_started(h, code));
}
#endif
