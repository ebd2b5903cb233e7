/* What a read callback needs. The weak declaration lets the program start, and exit 125, before 8.16.0. */
#include "base.h"

//= curl_ws_start_frame
CURLcode curl_ws_start_frame(CURL *, unsigned int, curl_off_t) __attribute__((weak));

//= give
static size_t give(char *to, const char *data, size_t size) {
  print_bytes("read callback: gives", memcpy(to, data, size), size);
  return step++, size;
}

//= give_part
/* Gives the read callback's caller as much as fits, and goes to the next step after the last byte */
static size_t give_part(char *to, size_t room, const char *data, size_t size) {
  size_t count = size - given < room ? size - given : room;
  memcpy(to, data + given, count);
  print_bytes("read callback: gives", to, count);
  if((given += count) == size)
    given = 0, step++;
  return count;
}
