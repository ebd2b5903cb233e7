/* What all parts of a reproducer share. link.ts copies a definition of this folder into a reproducer only if that
   uses it. So each has a line above it with the names that it defines, and those are used for nothing else. */
#define _DEFAULT_SOURCE
#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include "case.h"
#pragma GCC diagnostic ignored "-Wunused-parameter"

//= BYTES
#define BYTES(literal) literal, sizeof(literal) - 1

//= CHECK
#define CHECK(holds, ...) \
  do { if(!(holds) && !wrong++) printf("WRONG: expected " __VA_ARGS__), puts(""); } while(0)

//= print_bytes
static void print_bytes(const char *label, const char *data, size_t size) {
  printf("%s ", label);
  for(size_t i = 0; i < size && i < 24; i++)
    printf(data[i] >= ' ' && data[i] <= '~' ? "%c" : "\\x%02x", data[i] & 0xff);
  printf("%s (%zu bytes)\n", size > 24 ? "..." : "", size);
}
