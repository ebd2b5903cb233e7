/* An allocator for libcurl that counts its blocks. */
#include "base.h"

//= blocks
static long blocks;

//= counted
static void *counted(void *block) {
  return blocks += !!block, block;
}

//= on_malloc
static void *on_malloc(size_t size) { return counted(malloc(size)); }

//= on_calloc
static void *on_calloc(size_t count, size_t size) { return counted(calloc(count, size)); }

//= on_strdup
static char *on_strdup(const char *text) { return counted(strdup(text)); }

//= on_realloc
static void *on_realloc(void *block, size_t size) { return block ? realloc(block, size) : on_malloc(size); }

//= on_free
static void on_free(void *block) { blocks -= !!block, free(block); }
