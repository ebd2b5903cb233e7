/* A server that reads nothing, so that libcurl's socket fills up. */
#include "server.c"
#include <signal.h>

//= drained
static char drained[1 << 24];

//= drained_size drained_at
static size_t drained_size, drained_at;

//= stop_and_drain
/* Empties the socket behind libcurl's back, so that it has room and still holds what did not fit */
static void stop_and_drain(void) {
  kill(child, SIGSTOP), settle();
  for(ssize_t got = 1; got > 0 && (has_input() || (usleep(50000), has_input())); drained_size += got > 0 ? got : 0)
    got = recv(peer, drained + drained_size, sizeof(drained) - drained_size, 0);
}

//= recv_after_drain
static ssize_t recv_after_drain(int fd, void *data, size_t size, int flags) {
  size_t early = drained_size - drained_at < size ? drained_size - drained_at : size;
  memcpy(data, drained + drained_at, early);
  drained_at += early;
  ssize_t late = early < size ? recv(fd, (char *)data + early, size - early, flags) : 0;
  return early + (late > 0 ? late : 0);
}

//= resident_kib
static long resident_kib(void) {
  char path[32];
  long pages = 0;
  sprintf(path, "/proc/%d/statm", child);
  FILE *file = fopen(path, "r");
  if(file && fscanf(file, "%*d %ld", &pages)) fclose(file);
  return pages * (getpagesize() / 1024);
}

//= flood
/* Sends 1 MiB of empty pings, or as many as libcurl takes. Gives the KiB by which it has grown in all floods. */
static long flood(void) {
  static char many[16384];
  static long before;
  struct timeval now = { 0, 0 };
  fd_set room;
  before = before ? before : resident_kib();
  for(size_t i = 0; i < sizeof(many); i += 2) many[i] = '\x89';
  setsockopt(peer, SOL_SOCKET, SO_SNDBUF, &(int){ 1 << 16 }, sizeof(int));
  FD_ZERO(&room);
  FD_SET(peer, &room);
  for(int writes = 0; writes < 64 && select(peer + 1, NULL, &room, NULL, &now) > 0; writes++) {
    struct timeval from, to;
    gettimeofday(&from, NULL), send(peer, many, sizeof(many), MSG_NOSIGNAL), settle(), gettimeofday(&to, NULL);
    if(to.tv_sec - from.tv_sec > (to.tv_usec < from.tv_usec)) break; /* it spins on its full socket */
  }
  printf("server: has flooded, and libcurl has grown by %ld KiB\n", resident_kib() - before);
  return resident_kib() - before;
}
