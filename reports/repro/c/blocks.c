/* An allocator for libcurl that counts its blocks. */
#include "base.h"

static long blocks;

static void *counted(void *block) {
  return blocks += !!block, block;
}

static void *on_malloc(size_t size) { return counted(malloc(size)); }
static void *on_calloc(size_t count, size_t size) { return counted(calloc(count, size)); }
static char *on_strdup(const char *text) { return counted(strdup(text)); }
static void *on_realloc(void *block, size_t size) { return block ? realloc(block, size) : on_malloc(size); }
static void on_free(void *block) { blocks -= !!block, free(block); }
