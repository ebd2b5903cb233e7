/* The server: a process beside libcurl's, which plays the script in server(). */
#include "base.h"
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/wait.h>

//= settle
/* Waits until libcurl's process sleeps with nothing to do, so that it reads each write alone */
static void settle(void) {
  char path[32], state = 'R';
  sprintf(path, "/proc/%d/stat", child);
  for(int looks = 0; looks < 5000 && !strchr("STZ", state) && !usleep(200); looks++) {
    FILE *file = fopen(path, "r");
    if(file && fscanf(file, "%*d (%*[^)]) %c", &state)) fclose(file);
  }
}

//= read_request
static void read_request(void) {
  size_t size = 0;
  for(request[0] = 0; !strstr(request, "\r\n\r\n") && recv(peer, request + size, 1, 0) > 0;)
    request[++size] = 0;
}

//= put
static void put(const char *data, size_t size) {
  print_bytes("server: writes", data, size);
  send(peer, data, size, MSG_NOSIGNAL), settle();
}

//= has_input
static int has_input(void) {
  char byte;
  return recv(peer, &byte, 1, MSG_PEEK | MSG_DONTWAIT) > 0;
}

//= discard_input
static void discard_input(void) {
  while(has_input() || (settle(), has_input()))
    recv(peer, request, sizeof(request), 0);
}

//= has_got
/* Whether the application gets this far within 2 seconds, though the server is silent */
static int has_got(size_t goal) {
  for(int looks = 0; looks < 2000 && !wrong && progress[which] < goal; looks++)
    usleep(1000);
  return progress[which] >= goal;
}

//= reset
static void reset(void) {
  setsockopt(peer, SOL_SOCKET, SO_LINGER, &(struct linger){ 1, 0 }, sizeof(struct linger));
  close(peer);
}

//= start_server
/* Returns in a child process, which is libcurl's. The parent is the server. */
static void start_server(void) {
  struct sockaddr_in at = { .sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
  listener = socket(AF_INET, SOCK_STREAM, 0);
  setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &(int){ 1 }, sizeof(int));
  setsockopt(listener, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){ 2, 0 }, sizeof(struct timeval));
  if(bind(listener, (void *)&at, sizeof(at)) || listen(listener, 8) ||
     getsockname(listener, (void *)&at, &(socklen_t){ sizeof(at) }) || (child = fork()) < 0)
    perror("CANNOT RUN: no loopback server"), exit(125);
  sprintf(url, URL, ntohs(at.sin_port));
  if(!child) { alarm(HANG_SECONDS); return; }
  server();
  waitpid(child, &status, 0);
  CHECK(WIFEXITED(status), "an end, got a %s", WTERMSIG(status) == SIGALRM ? "hang" : "crash");
  exit(wrong ? 1 : WEXITSTATUS(status));
}
