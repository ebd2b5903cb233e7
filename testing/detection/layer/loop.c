/* Stands between libcurl and the application's event loop. */
#include "layer.h"
#include <stdarg.h>

static Loop loop;

bool is_in_loop(const Handle *h) { return h->multi && h->multi == loop.multi; }
void watch_socket(Handle *h, int what) { loop.socket(h->easy, h->t.socket, what, loop.socket_data, NULL); }
void set_timer(long milliseconds) { loop.timer(loop.multi, milliseconds, loop.timer_data); }

static int on_watch(CURL *easy, curl_socket_t socket, int what, void *data, void *assigned) {
  Handle *h = handle_of_socket(socket);
  if (h) legal_watch(h, what = fault_watch(h, what));
  return loop.socket(easy, socket, what, data, assigned);
}

static int on_timer(CURLM *multi, long milliseconds, void *data) {
  return loop.timer(multi, legal_timeout(loop.timeout = milliseconds), data);
}

CURLMcode curl_multi_setopt(CURLM *multi, CURLMoption option, ...) {
  va_list rest;
  va_start(rest, option);
  void *value = va_arg(rest, void *);
  va_end(rest);
  if (value) switch (option) {
    case CURLMOPT_SOCKETFUNCTION: loop.multi = multi, loop.socket = value, value = on_watch; break;
    case CURLMOPT_TIMERFUNCTION: loop.timeout = -1, loop.timer = value, value = on_timer; break;
    case CURLMOPT_SOCKETDATA: loop.socket_data = value; break;
    case CURLMOPT_TIMERDATA: loop.timer_data = value; break;
    default: break;
  }
  return REAL(curl_multi_setopt)(multi, option, value);
}

CURLMcode curl_multi_socket_action(CURLM *multi, curl_socket_t socket, int events, int *running) {
  bool was_ours = socket == CURL_SOCKET_TIMEOUT && loop.is_borrowed;
  if (socket == CURL_SOCKET_TIMEOUT && !was_ours) loop.timeout = -1;
  CURLMcode code = REAL(curl_multi_socket_action)(multi, socket, events, running);
  /* A wake-up of ours has taken the place of libcurl's timer. */
  if (was_ours) loop.is_borrowed = false, set_timer(loop.timeout);
  Handle *h = handle_in(multi);
  if (!h) return code;
  fault_after_action(h);
  if (legal_wake_up(h)) loop.is_borrowed = true, set_timer(0);
  return code;
}

CURLMcode curl_multi_cleanup(CURLM *multi) {
  CURLMcode code = REAL(curl_multi_cleanup)(multi);
  if (multi == loop.multi) loop = (Loop){0};
  return code;
}
