/* Memory that is mapped before the two processes part. */
#include "base.h"
#include <sys/mman.h>

//= shared
static void *shared(size_t size) {
  return mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
}

//= zeros
/* They take no memory while they are only read */
static void *zeros(size_t size) {
  return mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
}
