/* Other ways to use an event loop that the documents allow. None of them may fail a case. */
#include "layer.h"

void legal_watch(Handle *h, int what) {
  LEGAL("socket-removed-before-each-change", what != CURL_POLL_REMOVE) watch_socket(h, CURL_POLL_REMOVE);
}

long legal_timeout(long milliseconds) {
  LEGAL("longer-timers", milliseconds >= 0) return milliseconds + 1;
  LEGAL("a-timer-is-always-set", milliseconds < 0) return 60000;
  return milliseconds;
}

/* Each chunk is followed by ten wake-ups in which nothing happens. */
bool legal_wake_up(Handle *h) {
  LEGAL("spurious-wake-ups", h->t.memo < 10 * h->t.chunks && h->t.memo < 50) return ++h->t.memo;
  return false;
}
