/* Libraries that take the worker down, stop it or flood it. The harness must outlive each of them. */
#include "layer.h"
#include <signal.h>
#include <unistd.h>

/* The first page is never mapped. */
#define WILD ((void *)16)

static void block(void) {
  for (;;) pause();
}

__attribute__((constructor)) static void on_load(void) {
  PLANT("crash-on-load", true) raise(SIGSEGV);
  PLANT("hang-on-load", true) block();
  PLANT("exit-on-load", true) exit(0);
  PLANT("print", true) printf("{\"loading\":"), fflush(stdout);
}

__attribute__((destructor)) static void on_unload(void) {
  PLANT("crash-at-exit", true) abort();
  PLANT("hang-at-exit", true) block();
}

static _Atomic bool provoked;

void hostile_start(void) {
  provoked = false;
  PLANT("hang-always", true) block();
  PLANT("crash-always", true) abort();
}

/* Only a frame of 13 bytes sets these off, so that a test can have cases on either side of it. */
void hostile_chunk(Handle *h, Chunk *c) {
  provoked = c->total == 13;
  if (!provoked) return;
  PLANT("crash", true) *(volatile int *)WILD = 0;
  PLANT("spin", true) for (volatile bool forever = true; forever;) {}
  PLANT("block", true) block();
  PLANT("exit", true) exit(0);
  PLANT("print", true) printf("noise\n{\"half\":"), fflush(stdout), fprintf(stderr, "noise\n");
  PLANT("wild-data", h->t.driver != RECV) c->data = WILD;
  PLANT("huge-len", true) c->record.len = SIZE_MAX;
  PLANT("huge-size", true) c->size = (size_t)1 << 40;
  PLANT("endless-chunks", h->t.driver != RECV) for (;;) show(h, c);
  PLANT("endless-empty-chunks", h->t.driver != RECV) for (c->size = 0;;) show(h, c);
}

Record *hostile_address(Record *record) {
  PLANT("wild-record", provoked) return WILD;
  return record;
}

CURLcode hostile_before_recv(void) {
  PLANT("endless-again", provoked) return CURLE_AGAIN;
  PLANT("endless-chunks", provoked) return CURLE_OK;
  return CURL_LAST;
}

void hostile_cleanup(void) {
  PLANT("crash-at-cleanup", provoked) abort();
  PLANT("hang-at-cleanup", provoked) block();
}
