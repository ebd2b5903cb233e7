/* A server that sends pings, and reads nothing. */
#include "server.c"

static char flood_ping[127] = "\x89\x7d";
static size_t flooded;

static long resident_kib(void) {
  char path[32];
  long pages = 0;
  sprintf(path, "/proc/%d/statm", child);
  FILE *file = fopen(path, "r");
  if(!file || (fscanf(file, "%*d %ld", &pages) < 1) | fclose(file))
    return 0;
  return pages * (getpagesize() / 1024);
}

/* Sends 4 MiB of pings, or as many as libcurl takes. Gives the KiB by which its process has grown. */
static long flood(void) {
  long before = resident_kib();
  for(int refusals = 0; flooded < 4 << 20 && refusals < 2;) {
    struct timeval now = { 0, 0 };
    fd_set room;
    FD_ZERO(&room);
    FD_SET(peer, &room);
    if(select(peer + 1, NULL, &room, NULL, &now) > 0 && send(peer, flood_ping, 127, MSG_NOSIGNAL) > 0)
      flooded += 127, refusals = 0;
    else
      settle(), refusals++;
  }
  settle();
  printf("server: writes %zu KiB of pings, and libcurl grows by %ld KiB\n", flooded >> 10, resident_kib() - before);
  return resident_kib() - before;
}
