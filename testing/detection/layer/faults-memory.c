/* Blocks that are never freed, and failed allocations that are handled wrongly. */
#include "layer.h"

/* The application's allocator, by which it counts libcurl's blocks. */
static struct {
  curl_malloc_callback malloc;
  curl_free_callback free;
  curl_realloc_callback realloc;
  curl_strdup_callback strdup;
  curl_calloc_callback calloc;
} given;

static void *global_block;
bool allocation_failed;

static void *noted(void *block) {
  allocation_failed |= !block;
  return block;
}

static void *on_malloc(size_t size) { return noted(given.malloc(size)); }
static void *on_realloc(void *block, size_t size) { return noted(given.realloc(block, size)); }
static char *on_strdup(const char *text) { return noted(given.strdup(text)); }
static void *on_calloc(size_t count, size_t size) { return noted(given.calloc(count, size)); }

CURLcode curl_global_init_mem(long flags, curl_malloc_callback m, curl_free_callback f, curl_realloc_callback r,
                              curl_strdup_callback s, curl_calloc_callback c) {
  given = (__typeof__(given)){m, f, r, s, c};
  return REAL(curl_global_init_mem)(flags, on_malloc, f, on_realloc, on_strdup, on_calloc);
}

void curl_global_cleanup(void) {
  if (global_block) given.free(global_block);
  global_block = NULL;
  REAL(curl_global_cleanup)();
}

void fault_cleanup(Handle *h) {
  Transfer *t = &h->t;
  if (!given.malloc) return;
  FAULT("block-left-after-a-send", "frees-what-it-took", t->sends) given.malloc(1);
  FAULT("block-left-after-a-pause", "frees-what-it-took", t->pauses) given.malloc(1);
  FAULT("block-left-after-a-pong", "frees-what-it-took", t->pongs) given.malloc(1);
  FAULT("block-left-inside-a-frame", "frees-what-it-took", t->previous.bytesleft) given.malloc(1);
  FAULT("block-left-after-a-refusal", "frees-what-it-took", t->wire.refused) given.malloc(1);
  FAULT("block-left-on-reuse", "frees-what-it-took", h->origin == REUSED) given.malloc(1);
  FAULT("block-left-after-failed-allocation", "frees-what-it-took", allocation_failed && t->chunks) given.malloc(1);
  LEGAL("global-made-on-first-use", !global_block) global_block = given.malloc(1);
}

void fault_record_without_memory(Chunk *c) {
  FAULT("age-set-after-failed-allocation", "age-is-zero", allocation_failed) c->record.age = 1;
}

CURLcode fault_result_without_memory(Handle *h, CURLcode code) {
  FAULT("failed-allocation-ends-with-ok", "frames-arrive", allocation_failed && code && h->t.driver != RECV)
    return CURLE_OK;
  return code;
}
