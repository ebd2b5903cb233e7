/* An event loop that is not woken when it should be, or never sleeps. */
#include "layer.h"

int fault_watch(Handle *h, int what) {
  Transfer *t = &h->t;
  bool reads = what == CURL_POLL_IN || what == CURL_POLL_INOUT, upgraded = t->wire.blank_line == 4;
  bool again = reads && !t->paused && (t->pauses || t->chunks);
  FAULT("socket-not-watched-after-pause", "socket-is-watched", again && !h->set.read) return CURL_POLL_REMOVE;
  FAULT("paused-socket-stays-watched", "loop-sleeps", SINCE(15, 0) && !reads && t->paused && !h->set.tls) return CURL_POLL_IN;
  FAULT("ended-upload-still-waits-for-room", "loop-sleeps", upgraded && reads && t->out.upload_over) return CURL_POLL_INOUT;
  FAULT("paused-upload-still-waits-for-room", "loop-sleeps", upgraded && reads && t->out.upload_paused)
    return CURL_POLL_INOUT;
  return what;
}

/* Long enough to be a spin. One without end would also make the server wait for its deadline. */
static void spin(Transfer *t) {
  if (t->memo++ < 150) set_timer(0);
}

void fault_after_action(Handle *h) {
  Transfer *t = &h->t;
  bool running = t->chunks && !t->paused && t->previous_frame != CLOSE;
  FAULT("socket-not-watched-inside-a-frame", "socket-is-watched", running && t->previous.bytesleft)
    watch_socket(h, CURL_POLL_REMOVE);
  FAULT("socket-not-watched-after-a-pong", "socket-is-watched", t->pongs && !t->paused && !t->wire.close_seen)
    watch_socket(h, CURL_POLL_REMOVE);
  FAULT("timer-spins-inside-a-message", "loop-sleeps", running && t->wire.in_message) spin(t);
  FAULT("timer-spins-over-tls", "loop-sleeps", running && h->set.tls) spin(t);
  FAULT("timer-spins-while-paused", "loop-sleeps", SINCE(15, 0) && t->paused && !h->set.tls) spin(t);
  FAULT("room-is-watched-after-a-send", "loop-sleeps", running && t->sends) watch_socket(h, CURL_POLL_INOUT);
}
