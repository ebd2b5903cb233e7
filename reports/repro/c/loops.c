/* One turn of each loop that drives a multi handle. A turn gives the number of transfers that still run. */
#include "base.h"

//= multi
static CURLM *multi;

//= perform
static int perform(int may_sleep) {
  int running = 0;
  curl_multi_poll(multi, NULL, 0, may_sleep ? 1000 : 0, NULL);
  curl_multi_perform(multi, &running);
  return running;
}

//= wanted_in wanted_out
static fd_set wanted_in, wanted_out;

//= timeout_ms
static long timeout_ms = -1;

//= on_socket
static int on_socket(CURL *handle, curl_socket_t fd, int what, void *user, void *own) {
  if(what & CURL_POLL_IN) FD_SET(fd, &wanted_in); else FD_CLR(fd, &wanted_in);
  if(what & CURL_POLL_OUT) FD_SET(fd, &wanted_out); else FD_CLR(fd, &wanted_out);
  return 0;
}

//= on_timer
static int on_timer(CURLM *handle, long ms, void *user) { return timeout_ms = ms, 0; }

//= socket_action
/* Runs libcurl only for the sockets and the timer that it has asked for */
static int socket_action(int may_sleep) {
  fd_set in = wanted_in, out = wanted_out;
  struct timeval time = { timeout_ms / 1000 * may_sleep, timeout_ms % 1000 * 1000 * may_sleep };
  static int running;
  int ready = select(FD_SETSIZE, &in, &out, NULL, timeout_ms < 0 && may_sleep ? NULL : &time);
  if(!timeout_ms || (!ready && may_sleep))
    timeout_ms = -1, curl_multi_socket_action(multi, CURL_SOCKET_TIMEOUT, 0, &running);
  for(int fd = 0; fd < FD_SETSIZE; fd++)
    if(FD_ISSET(fd, &in) || FD_ISSET(fd, &out)) curl_multi_socket_action(multi, fd, 0, &running);
  return running;
}

//= run_until_asleep
static void run_until_asleep(void) {
  for(int tries = 0; tries < 100; tries++) socket_action(0);
}

//= check_sleep
static void check_sleep(void) {
  run_until_asleep();
  fd_set in = wanted_in, out = wanted_out;
  CHECK(timeout_ms && !select(FD_SETSIZE, &in, &out, NULL, &(struct timeval){ 0, 0 }),
        "a paused transfer to let the loop sleep");
}

//= collect_results
static void collect_results(void) {
  int left;
  for(CURLMsg *message; (message = curl_multi_info_read(multi, &left));)
    for(which = 0; which < TRANSFERS; which++)
      if(easy == message->easy_handle && !results[which])
        results[which] = message->data.result;
}
