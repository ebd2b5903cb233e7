/*
 * A client program that reports each chunk with its record, so that curl-ws-conformance can judge a libcurl that it
 * cannot load: a static one, or one for another processor or C library. It needs C99, POSIX and libcurl 7.86.0.
 *
 *     cc -o chunks chunks.c $(curl-config --cflags --libs)
 *     curl-ws-conformance run client:./chunks
 *
 * It reads one case a line from stdin, and answers in lines of JSON. docs/bindings.md describes them.
 */
#define _POSIX_C_SOURCE 200809L
#include <curl/curl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct transfer {
  CURL *easy;
  long accepted; /* how many chunks the write callback has taken */
  long fail_at;  /* the chunk that it refuses, or -1 */
};

/* ---- The protocol. An order is one flat object, with no spaces and no escapes. */

static const char *value_of(const char *order, const char *key)
{
  char quoted[32];
  const char *found;
  snprintf(quoted, sizeof(quoted), "\"%s\":", key);
  found = strstr(order, quoted);
  return found ? found + strlen(quoted) : NULL;
}

static int has(const char *order, const char *key, const char *value)
{
  const char *found = value_of(order, key);
  return found && !strncmp(found, value, strlen(value));
}

static long number(const char *order, const char *key, long otherwise)
{
  const char *found = value_of(order, key);
  return found ? strtol(found, NULL, 10) : otherwise;
}

static void print_base64(const unsigned char *data, size_t size)
{
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  size_t at;
  for(at = 0; at < size; at += 3) {
    size_t left = size - at;
    unsigned long bits = (unsigned long)data[at] << 16 | (left > 1 ? data[at + 1] << 8 : 0) |
                         (left > 2 ? data[at + 2] : 0);
    putchar_unlocked(digits[bits >> 18]);
    putchar_unlocked(digits[bits >> 12 & 63]);
    putchar_unlocked(left > 1 ? digits[bits >> 6 & 63] : '=');
    putchar_unlocked(left > 2 ? digits[bits & 63] : '=');
  }
}

static void report_chunk(const void *data, size_t size, const struct curl_ws_frame *record, const char *remark)
{
  fputs("{\"chunk\":\"", stdout);
  print_base64(data, size);
  printf("\"%s", remark);
  if(record) {
    /* curl_off_t has 64 bits on a 32-bit system too, which is more than a JSON number holds. */
    printf(",\"record\":{\"age\":%d,\"flags\":%d,\"offset\":\"%" CURL_FORMAT_CURL_OFF_T
           "\",\"bytesleft\":\"%" CURL_FORMAT_CURL_OFF_T "\"",
           record->age, record->flags, record->offset, record->bytesleft);
#if LIBCURL_VERSION_NUM >= 0x075800
    printf(",\"len\":\"%llu\"", (unsigned long long)record->len);
#endif
    putchar('}');
  }
  puts("}");
}

static int has_protocol(const curl_version_info_data *info, const char *name)
{
  const char *const *each;
  for(each = info->protocols; *each; each++)
    if(curl_strequal(*each, name))
      return 1;
  return 0;
}

static void greet(void)
{
  /* The library that is loaded, which need not be the one whose headers we were compiled with. */
  const curl_version_info_data *info = curl_version_info(CURLVERSION_NOW);
  printf("{\"libcurl\":\"%s\",\"name\":\"chunks.c on %s\",\"websocket\":%s,", info->version, info->host,
         has_protocol(info, "ws") ? "true" : "false");
  if(has_protocol(info, "wss"))
    printf("\"tls\":\"%s\",", info->ssl_version);
  puts("\"chunks\":true,\"drivers\":[\"callback\",\"multi\",\"recv\"],"
       "\"options\":[\"recvBuffer\",\"peek\",\"bufferSize\",\"raw\",\"noAutoPong\",\"failAt\"]}");
}

/* ---- Receiving in the write callback */

static size_t on_write(char *data, size_t one, size_t size, void *user)
{
  struct transfer *transfer = user;
  int refuses = transfer->accepted++ == transfer->fail_at;
  (void)one;
  /* The record is valid in this callback only, and is NULL in raw mode. A message is complete when bytesleft is 0
     and flags has no CURLWS_CONT. A chunk with CURLWS_PING, CURLWS_PONG or CURLWS_CLOSE is never part of one. */
  report_chunk(data, size, curl_ws_meta(transfer->easy), refuses ? ",\"failed\":true" : "");
  /* Any count but the right one ends the transfer. */
  return !refuses ? size : size ? size - 1 : 1;
}

static CURLcode perform_multi(CURL *easy)
{
  CURLM *multi = curl_multi_init();
  CURLMcode code = curl_multi_add_handle(multi, easy);
  CURLcode result = CURLE_FAILED_INIT;
  CURLMsg *done;
  int running = 1, left;
  while(!code && running) {
    code = curl_multi_perform(multi, &running);
    if(!code && running)
      code = curl_multi_poll(multi, NULL, 0, 1000, NULL);
  }
  done = curl_multi_info_read(multi, &left);
  if(done)
    result = done->data.result;
  curl_multi_remove_handle(multi, easy);
  curl_multi_cleanup(multi);
  return result;
}

/* ---- Receiving with curl_ws_recv */

static CURLcode wait_for_socket(CURL *easy)
{
  struct pollfd watched = {0};
  curl_socket_t socket;
  CURLcode result = curl_easy_getinfo(easy, CURLINFO_ACTIVESOCKET, &socket);
  if(result || socket == CURL_SOCKET_BAD)
    return result ? result : CURLE_RECV_ERROR;
  watched.fd = socket;
  watched.events = POLLIN;
  poll(&watched, 1, -1);
  return CURLE_OK;
}

static CURLcode receive(CURL *easy, size_t buflen, int peeks)
{
  char *buffer = malloc(buflen);
  CURLcode result = buffer ? curl_easy_perform(easy) : CURLE_OUT_OF_MEMORY;
  int peeking = peeks, in_a_row = 0;
  while(!result) {
    const struct curl_ws_frame *record = NULL;
    size_t size = 0;
    /* Through void *, since the pointer was not to const before 8.2.0. */
    result = curl_ws_recv(easy, peeking ? NULL : buffer, peeking ? 0 : buflen, &size, (void *)&record);
    if(result == CURLE_AGAIN) {
      /* Only now is libcurl's own buffer empty. To wait for the socket any earlier would hold data back. */
      puts("{\"again\":true}");
      result = wait_for_socket(easy);
    }
    else if(!result) {
      report_chunk(buffer, size, record, peeking ? ",\"peek\":true" : "");
      /* A peek consumes an empty frame, so the next frame gets a peek too. A wrong record must not keep us at it. */
      in_a_row = peeking ? in_a_row + 1 : 0;
      peeking = peeks && (!peeking || (record && !record->bytesleft && in_a_row < 4));
    }
  }
  free(buffer);
  /* CURLE_GOT_NOTHING says that the connection is closed. */
  return result;
}

/* ---- One case */

static CURLcode run(const char *order)
{
  struct transfer transfer = {0};
  const char *quoted_url = value_of(order, "url");
  char url[256];
  long options = has(order, "raw", "true") ? CURLWS_RAW_MODE : 0;
  CURLcode result;
  CURL *easy;

  if(!quoted_url || sscanf(quoted_url, "\"%255[^\"]", url) != 1)
    return CURLE_URL_MALFORMAT;
  easy = curl_easy_init();
  if(!easy)
    return CURLE_FAILED_INIT;
  transfer.easy = easy;
  transfer.fail_at = number(order, "failAt", -1);
  if(has(order, "noAutoPong", "true"))
    options |= 1L << 1; /* CURLWS_NOAUTOPONG, which headers before 8.14.0 lack */

  curl_easy_setopt(easy, CURLOPT_URL, url);
  curl_easy_setopt(easy, CURLOPT_WRITEFUNCTION, on_write);
  curl_easy_setopt(easy, CURLOPT_WRITEDATA, &transfer);
  curl_easy_setopt(easy, CURLOPT_WS_OPTIONS, options);
  if(value_of(order, "bufferSize"))
    curl_easy_setopt(easy, CURLOPT_BUFFERSIZE, number(order, "bufferSize", 0));
  /* The suite's certificate is self-signed. An application must leave these two alone. */
  curl_easy_setopt(easy, CURLOPT_SSL_VERIFYPEER, 0L);
  curl_easy_setopt(easy, CURLOPT_SSL_VERIFYHOST, 0L);

  if(has(order, "driver", "\"recv\"")) {
    curl_easy_setopt(easy, CURLOPT_CONNECT_ONLY, 2L);
    result = receive(easy, (size_t)number(order, "recvBuffer", 65536), has(order, "peek", "true"));
  }
  else
    result = has(order, "driver", "\"multi\"") ? perform_multi(easy) : curl_easy_perform(easy);
  curl_easy_cleanup(easy);
  return result;
}

/* With -fsanitize=address or -fsanitize=leak, each case is checked for leaks, so that a report names its case. */
#if defined(__GNUC__) && defined(__ELF__)
int __lsan_do_recoverable_leak_check(void) __attribute__((weak));
#define HAS_LEAKED() (__lsan_do_recoverable_leak_check && __lsan_do_recoverable_leak_check())
#else
#define HAS_LEAKED() 0
#endif

int main(void)
{
  char order[1024];
  /* A pong may meet a connection that the server has reset. */
  signal(SIGPIPE, SIG_IGN);
  /* Each line is flushed as it ends. */
  setvbuf(stdout, NULL, _IOLBF, 1 << 16);
  if(curl_global_init(CURL_GLOBAL_ALL))
    return 1;
  greet();
  while(fgets(order, sizeof(order), stdin)) {
    CURLcode result = run(order);
    /* Every later check would report the same leak. The suite starts us again. */
    if(HAS_LEAKED())
      _Exit(1);
    if(result)
      printf("{\"end\":\"%s\",\"code\":%d}\n", curl_easy_strerror(result), (int)result);
    else
      puts("{\"end\":null,\"code\":0}");
  }
  curl_global_cleanup();
  return 0;
}
