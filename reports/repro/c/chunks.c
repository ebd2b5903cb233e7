/* What libcurl delivers, held against the table of frames. */
#include "base.h"

//= print_chunk
static void print_chunk(const struct curl_ws_frame *meta, const char *data, size_t size) {
  if(meta)
    printf("flags %d offset %lld bytesleft %lld len %zu: ", meta->flags,
           (long long)meta->offset, (long long)meta->bytesleft, meta->len);
  print_bytes(meta ? "chunk" : "no record: chunk", data, size);
}

//= fits
static int fits(const struct curl_ws_frame *meta, const char *data, size_t size) {
  return meta && due->flags && meta->flags == due->flags && !meta->age && meta->len == size &&
         meta->offset == (curl_off_t)done && meta->bytesleft == due->length - (curl_off_t)(done + size) &&
         meta->bytesleft >= 0 && (!size || !memcmp(data, due->payload + done, size));
}

//= check_chunk
static void check_chunk(const struct curl_ws_frame *meta, const char *data, size_t size) {
  CHECK(due->flags, "no further chunk");
  CHECK(fits(meta, data, size), "frame %d: flags %d offset %zu bytesleft %lld len %zu, and its bytes",
        (int)(due - frames) + 1, due->flags, done, (long long)(due->length - done - size), size);
}

//= consume
static void consume(size_t size) {
  if(!wrong && (curl_off_t)(done += size) == due->length) due++, done = 0;
}

//= skip_hidden
/* A ping that libcurl answers is shown whole, or not at all */
static void skip_hidden(const struct curl_ws_frame *meta, const char *data, size_t size) {
  while(due->may_be_hidden && !done && !fits(meta, data, size)) due++;
}

//= ask
static void ask(CURL *handle, const char *where) {
  const struct curl_ws_frame *meta = curl_ws_meta(handle);
  CHECK(!meta, "NULL from curl_ws_meta() %s, got a record with flags %d", where, meta->flags);
}
