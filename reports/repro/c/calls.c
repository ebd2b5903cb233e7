/* The application's calls: receiving, sending and unpausing. */
#include "base.h"
#include <poll.h>

//= wait_for
static void wait_for(short events) {
  struct pollfd wanted = { .fd = -1, .events = events };
  curl_easy_getinfo(easy, CURLINFO_ACTIVESOCKET, &wanted.fd);
  poll(&wanted, 1, wanted.fd < 0 ? 1 : -1);
}

//= receive_frames
static CURLcode receive_frames(void) {
  const struct curl_ws_frame *meta = NULL;
  size_t size;
  CURLcode code;
  while(!(code = curl_ws_recv(easy, buffer, sizeof(buffer) - 1, &size, (void *)&meta)))
    on_chunk(meta, buffer, size);
  return code;
}

//= peek_and_receive
/* A peek has a buflen of 0, and consumes nothing but an empty frame */
static CURLcode peek_and_receive(void) {
  const struct curl_ws_frame *meta = NULL;
  size_t size;
  CURLcode code;
  while(!(code = curl_ws_recv(easy, peeking ? NULL : buffer, peeking ? 0 : sizeof(buffer) - 1,
                              &size, (void *)&meta))) {
    on_chunk(meta, buffer, size);
    peeking = !peeking || (meta && !meta->bytesleft && peeking < 4) ? peeking + 1 : 0;
  }
  return code;
}

//= receive_raw
static CURLcode receive_raw(void) {
  size_t size;
  CURLcode code;
  while(!(code = curl_easy_recv(easy, buffer, sizeof(buffer) - 1, &size)) && size)
    on_chunk(NULL, buffer, size);
  return code;
}

//= sent
static size_t sent;

//= ws_send
static CURLcode ws_send(const char *data, size_t size, curl_off_t fragsize, unsigned int flags) {
  CURLcode code = (sent = 0, curl_ws_send(easy, data, size, &sent, fragsize, flags));
  printf("curl_ws_send: %zu bytes, flags %u: returns %d, sent %zu\n", size, flags, code, sent);
  return code;
}

//= send_all
/* The loop of curl_ws_send(3) */
static CURLcode send_all(const char *data, size_t size, curl_off_t fragsize, unsigned int flags) {
  for(size_t at = 0, taken = 0;; taken = 0, WAIT_FOR_ROOM) {
    CURLcode code = curl_ws_send(easy, data + at, size - at, &taken, at ? 0 : fragsize, flags);
    printf("curl_ws_send: %zu bytes, flags %u: returns %d, sent %zu\n", size - at, flags, code, taken);
    if((at += taken) > size || (code ? code != CURLE_AGAIN : at == size)) return at > size ? CURL_LAST : code;
  }
}

//= easy_send_all
static CURLcode easy_send_all(const char *data, size_t size) {
  for(size_t at = 0;; WAIT_FOR_ROOM) {
    CURLcode code = (sent = 0, curl_easy_send(easy, data + at, size - at, &sent));
    printf("curl_easy_send: %zu bytes: returns %d, sent %zu\n", size - at, code, sent);
    if(code ? code != CURLE_AGAIN : (at += sent) >= size)
      return code;
  }
}

//= on_connect
static int on_connect(void *user, curl_socket_t fd, curlsocktype purpose) {
  return own_socket = fd, 0;
}

//= shrink_buffer
/* So that a server that does not read soon leaves no room */
static int shrink_buffer(void *user, curl_socket_t fd, curlsocktype purpose) {
  return setsockopt(own_socket = fd, SOL_SOCKET, SO_SNDBUF, &(int){ 1 << 17 }, sizeof(int));
}

//= let_more_arrive
/* The server writes on during a pause, and libcurl must leave that alone */
static void let_more_arrive(void) {
  poll(&(struct pollfd){ own_socket, POLLIN, 0 }, 1, 20);
}

//= unpause
static CURLcode unpause(void) {
  return puts("unpausing"), paused = 0, curl_easy_pause(easy, CURLPAUSE_CONT);
}

//= expect_refusal
static void expect_refusal(CURLcode code, const char *call) {
  printf("%s: returns %d\n", call, code);
  CHECK(code != CURLE_OK && code != CURLE_AGAIN, "an error");
}
