/*
 * A bridge: it makes the libcurl calls that curl-ws-conformance asks for, so that the whole catalogue runs against a
 * libcurl that Node cannot load: a static one, or one for another processor or C library. It needs C99, Linux and
 * libcurl 7.86.0.
 *
 *     cc -o bridge bridge.c $(curl-config --cflags --libs)
 *     curl-ws-conformance run client:./bridge
 *
 * It reads requests from stdin, and answers in lines of JSON. When libcurl calls back, it says so, and serves further
 * requests until one says what to return. It knows no case and no rule. docs/bridge.md describes the lines.
 */
#define _DEFAULT_SOURCE
#include <curl/curl.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

/* Later releases brought these. They are weak, so that the headers need not be those of the library's own release. */
CURLcode curl_global_trace(const char *config);
CURLcode curl_ws_start_frame(CURL *easy, unsigned int flags, curl_off_t length);
#pragma weak curl_global_trace
#pragma weak curl_ws_start_frame

#define HANDLES 8
#define MOST_WORDS (1 + 2 * HANDLES)
#define LISTENER_FD 3            /* the server's listening socket */
#define CANARY_SIZE 16           /* follows the buffer of a receive, to show a write past buflen */
#define CANARY_BYTE 0xa5
#define LONGEST_CHUNK (1u << 27) /* the bytes of a chunk that claims to be longer are not read */

static struct handle {
  CURL *easy;
  int fd; /* its socket, or -1 */
  char errors[CURL_ERROR_SIZE];
} handles[HANDLES];

/* The chunk of a write callback that is running. */
struct chunk {
  const void *data;
  size_t size;
  const struct curl_ws_frame *record;
};

static FILE *out;
static CURLM *multi;
static struct curl_slist *headers;
static char *outgoing; /* what the last "bytes" request brought, and a NUL */
static size_t outgoing_size;
static int null_buffer, null_sent; /* for the next curl_ws_send or curl_ws_recv */
static int send_buffer, receive_buffer;
static int accepts_chunks;
static int has_len; /* struct curl_ws_frame has had that field since 7.88.0 */
static char last_progress[512];

static long long serve(const struct chunk *chunk);

static void give_up(const char *why)
{
  fprintf(out, "{\"error\":\"%s\"}\n", why);
  fflush(out);
  _exit(2);
}

static void *needed(void *pointer, const char *lack)
{
  if(!pointer)
    give_up(lack);
  return pointer;
}

/* ---- libcurl's memory: its blocks are counted, and one allocation fails on request. No case starts a thread. */

static long live_blocks, until_failure, failures;

static int must_fail(void)
{
  if(until_failure == 0 || --until_failure > 0)
    return 0;
  failures++;
  return 1;
}

static void *counted(void *block)
{
  live_blocks += block != NULL;
  return block;
}

static void *on_malloc(size_t size) { return must_fail() ? NULL : counted(malloc(size)); }
static void *on_calloc(size_t count, size_t size) { return must_fail() ? NULL : counted(calloc(count, size)); }
static char *on_strdup(const char *text) { return must_fail() ? NULL : counted(strdup(text)); }

static void on_free(void *block)
{
  live_blocks -= block != NULL;
  free(block);
}

static void *on_realloc(void *block, size_t size)
{
  if(!block)
    return on_malloc(size);
  if(size > 0)
    return must_fail() ? NULL : realloc(block, size);
  on_free(block);
  return NULL;
}

static void start_libcurl(void)
{
  if(curl_global_init_mem(CURL_GLOBAL_ALL, on_malloc, on_free, on_realloc, on_strdup, on_calloc))
    give_up("curl_global_init_mem failed");
}

/* ---- What the kernel knows of libcurl's sockets. */

/* Linux's struct tcp_info, which C libraries declare only up to an older field. */
struct tcp_counts {
  char before[120];
  uint64_t bytes_acked, bytes_received;
};

/* The SYN counts as an acknowledged byte, so a count of 0 says that the kernel or an emulator gives none. */
static struct tcp_counts counts_of(int fd)
{
  struct tcp_counts counts;
  socklen_t size = sizeof(counts);
  memset(&counts, 0, sizeof(counts));
  getsockopt(fd, IPPROTO_TCP, TCP_INFO, &counts, &size);
  return counts;
}

/* Gives "sockets":[...] in a static buffer, and says whether each has its counts. */
static const char *socket_states(int *has_counts)
{
  static char text[sizeof(last_progress) - 8];
  const char *comma = "";
  int i, at = sprintf(text, "\"sockets\":[");
  for(i = 0; i < HANDLES; i++) {
    struct tcp_counts before, after;
    int fd = handles[i].fd, unread, unacknowledged = 0;
    if(fd < 0)
      continue;
    after = counts_of(fd);
    /* The counts fit the queues only if no segment came between the questions. */
    do {
      before = after;
      if(ioctl(fd, FIONREAD, &unread))
        unread = -1;
      ioctl(fd, TIOCOUTQ, &unacknowledged);
      after = counts_of(fd);
    } while(after.bytes_acked != before.bytes_acked || after.bytes_received != before.bytes_received);
    if(unread < 0) /* libcurl has closed it */
      continue;
    at += sprintf(text + at, "%s[%d,%d,%d", comma, i, fd, unread);
    if(after.bytes_acked)
      at += sprintf(text + at, ",%llu,%llu", (unsigned long long)after.bytes_received,
                    (unsigned long long)after.bytes_acked - 1 + (unsigned)unacknowledged);
    else if(has_counts)
      *has_counts = 0;
    at += sprintf(text + at, "]");
    comma = ",";
  }
  strcpy(text + at, "]");
  return text;
}

static void set_buffers(int fd, int send, int receive)
{
  setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &send, sizeof(send));
  setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &receive, sizeof(receive));
}

/* ---- The parts of a line. Each but the first begins with its comma. */

static void put_hex(const char *key, const void *bytes, size_t size)
{
  size_t i;
  fprintf(out, ",\"%s\":\"", key);
  for(i = 0; i < size; i++)
    fprintf(out, "%02x", ((const unsigned char *)bytes)[i]);
  fputc('"', out);
}

/* `key` begins with the brace or the comma. */
static void put_record(const char *key, const struct curl_ws_frame *record)
{
  if(!record) {
    fprintf(out, "%s:null", key);
    return;
  }
  fprintf(out, "%s:[%d,%d,\"%lld\",\"%lld\"", key, record->age, record->flags, (long long)record->offset,
          (long long)record->bytesleft);
#if LIBCURL_VERSION_NUM >= 0x075800
  if(has_len)
    fprintf(out, ",\"%llu\"", (unsigned long long)record->len);
#endif
  fputc(']', out);
}

static uint32_t crc32_of(const unsigned char *bytes, size_t size)
{
  static uint32_t table[256];
  uint32_t crc, i, bit;
  for(i = 0; !table[255]; table[i++] = crc)
    for(crc = i, bit = 0; bit < 8; bit++)
      crc = (crc >> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  for(crc = 0xffffffff; size > 0; size--)
    crc = table[(crc ^ *bytes++) & 0xff] ^ (crc >> 8);
  return ~crc;
}

/* `readable` is how many of its bytes may be read. */
static void put_chunk(const void *data, size_t size, size_t readable)
{
  fprintf(out, ",\"size\":%llu,\"crc\":%lu", (unsigned long long)size, (unsigned long)crc32_of(data, readable));
  put_hex("head", data, readable < 8 ? readable : 8);
}

static void put_result(struct handle *handle, CURLcode code)
{
  fprintf(out, "{\"code\":%d", (int)code);
  if(code == CURLE_OK || code == CURLE_AGAIN)
    return;
  put_hex("text", handle->errors, strlen(handle->errors));
  handle->errors[0] = 0;
}

static void end_line(void) { fputs("}\n", out); }
static void end_with_sockets(void) { fprintf(out, ",%s}\n", socket_states(NULL)); }

/* ---- libcurl's callbacks. The user data of an easy handle's is its entry in `handles`. */

static void begin_callback(const char *name, const struct handle *handle, int has_returned)
{
  last_progress[0] = 0;
  fprintf(out, "{\"callback\":\"%s\"%s", name, has_returned ? ",\"returned\":true" : "");
  if(handle)
    fprintf(out, ",\"easy\":%d", (int)(handle - handles));
}

static size_t on_write(char *data, size_t one, size_t count, void *user)
{
  struct handle *handle = user;
  struct chunk chunk;
  chunk.data = data;
  chunk.size = one * count;
  begin_callback("write", handle, accepts_chunks);
  put_record(",\"record\"", curl_ws_meta(handle->easy));
  chunk.record = curl_ws_meta(handle->easy);
  put_record(",\"again\"", chunk.record);
  put_chunk(data, chunk.size, chunk.size < LONGEST_CHUNK ? chunk.size : 0);
  end_with_sockets();
  fflush(out); /* a crash must not take the chunk with it */
  return accepts_chunks ? chunk.size : (size_t)serve(&chunk);
}

static size_t ask(const char *name, void *user, size_t size)
{
  begin_callback(name, user, 0);
  fprintf(out, ",\"size\":%llu}\n", (unsigned long long)size);
  return (size_t)serve(NULL);
}

static size_t on_read(char *data, size_t one, size_t count, void *user)
{
  size_t given = ask("read", user, one * count);
  if(given > 0 && given <= one * count && given <= outgoing_size)
    memcpy(data, outgoing, given);
  return given;
}

static size_t on_header(char *data, size_t one, size_t count, void *user)
{
  (void)data;
  return ask("header", user, one * count);
}

/* libcurl calls it several times in a row. A call is passed over if the kernel's counts show that it has no news. */
static int on_progress(void *user, curl_off_t to_get, curl_off_t got, curl_off_t to_give, curl_off_t given)
{
  char news[sizeof(last_progress)];
  int answer, has_counts = 1;
  const char *states = socket_states(&has_counts);
  (void)to_get, (void)got, (void)to_give, (void)given;
  sprintf(news, "%c%s", (char)('0' + ((struct handle *)user - handles)), states);
  if(!strcmp(news, last_progress))
    return 0;
  begin_callback("progress", user, 0);
  fprintf(out, ",%s}\n", states);
  answer = (int)serve(NULL);
  if(has_counts)
    strcpy(last_progress, news);
  return answer;
}

static int on_debug(CURL *easy, curl_infotype type, char *data, size_t size, void *user)
{
  (void)easy;
  if(type > CURLINFO_HEADER_OUT) /* the payload, which the trace has already */
    return 0;
  begin_callback("debug", user, 1);
  fprintf(out, ",\"type\":%d", (int)type);
  put_hex("hex", data, size);
  end_line();
  fflush(out);
  return 0;
}

static int on_new_socket(void *user, curl_socket_t fd, curlsocktype purpose)
{
  int i;
  (void)purpose;
  for(i = 0; i < HANDLES; i++)
    if(handles[i].fd == fd)
      handles[i].fd = -1;
  ((struct handle *)user)->fd = fd;
  set_buffers(fd, send_buffer, receive_buffer);
  return CURL_SOCKOPT_OK;
}

static int on_socket(CURL *easy, curl_socket_t fd, int what, void *user, void *socket_user)
{
  (void)easy, (void)user, (void)socket_user;
  begin_callback("socket", NULL, 1);
  fprintf(out, ",\"fd\":%d,\"what\":%d}\n", fd, what);
  return 0;
}

static int on_timer(CURLM *its_multi, long milliseconds, void *user)
{
  (void)its_multi, (void)user;
  begin_callback("timer", NULL, 1);
  fprintf(out, ",\"ms\":%ld}\n", milliseconds);
  return 0;
}

/* ---- The requests. */

static void note_refusal(CURLoption option, CURLcode code)
{
  if(code)
    fprintf(out, "{\"refused\":%d,\"code\":%d}\n", (int)option, (int)code);
}

#define SET(option, value) note_refusal(option, curl_easy_setopt(handle->easy, option, value))
#define SET_CALLBACK(kind, function) (SET(CURLOPT_##kind##FUNCTION, function), SET(CURLOPT_##kind##DATA, (void *)handle))
#define IS(request) (!strcmp(name, request))

/* The options by which the bridge learns a handle's errors and its socket. */
static void equip(struct handle *handle)
{
  SET(CURLOPT_ERRORBUFFER, handle->errors);
  SET_CALLBACK(SOCKOPT, on_new_socket);
}

static void set_callback(struct handle *handle, long long kind)
{
  switch(kind) {
  case 0: SET_CALLBACK(WRITE, on_write); break;
  case 1: SET_CALLBACK(READ, on_read); break;
  case 2: SET_CALLBACK(HEADER, on_header); break;
  case 3: SET_CALLBACK(XFERINFO, on_progress); break;
  default: SET_CALLBACK(DEBUG, on_debug); break;
  }
}

static void read_bytes(size_t size)
{
  outgoing = needed(realloc(outgoing, size + 1), "the bridge is out of memory");
  outgoing_size = fread(outgoing, 1, size, stdin);
  outgoing[outgoing_size] = 0;
}

/* Does what has no answer. Returns 0 for any other request. */
static int set(const char *name, const long long *word, struct handle *handle)
{
  if(IS("bytes"))
    read_bytes((size_t)word[0]);
  else if(IS("set_long"))
    SET((CURLoption)word[1], (long)word[2]);
  else if(IS("set_text"))
    SET((CURLoption)word[1], outgoing);
  else if(IS("set_null"))
    SET((CURLoption)word[1], (char *)NULL);
  else if(IS("set_headers"))
    SET(CURLOPT_HTTPHEADER, headers);
  else if(IS("set_callback"))
    set_callback(handle, word[1]);
  else if(IS("slist_append"))
    headers = needed(curl_slist_append(headers, outgoing), "libcurl gave no list");
  else if(IS("slist_free_all")) {
    curl_slist_free_all(headers);
    headers = NULL;
  }
  else if(IS("easy_init")) {
    handle->easy = needed(curl_easy_init(), "libcurl gave no easy handle");
    equip(handle);
  }
  else if(IS("easy_duphandle")) {
    handles[word[1] % HANDLES].easy = handle->easy;
    handle->easy = needed(curl_easy_duphandle(handle->easy), "libcurl gave no easy handle");
  }
  else if(IS("easy_reset")) {
    curl_easy_reset(handle->easy);
    equip(handle);
  }
  else if(IS("multi_init"))
    multi = needed(curl_multi_init(), "libcurl gave no multi handle");
  else if(IS("multi_set_callbacks")) {
    curl_multi_setopt(multi, CURLMOPT_SOCKETFUNCTION, on_socket);
    curl_multi_setopt(multi, CURLMOPT_TIMERFUNCTION, on_timer);
  }
  else if(IS("global_trace")) {
    if(curl_global_trace)
      curl_global_trace("ws");
  }
  else if(IS("accept_chunks"))
    accepts_chunks = word[0] != 0;
  else if(IS("fail_allocation")) {
    until_failure = (long)word[0];
    failures = 0;
  }
  else if(IS("socket_buffers")) {
    send_buffer = (int)word[0];
    receive_buffer = (int)word[1];
    set_buffers(LISTENER_FD, (int)word[2], (int)word[3]);
  }
  else if(IS("null_buffer"))
    null_buffer = 1;
  else if(IS("null_sent"))
    null_sent = 1;
  else if(IS("putenv")) {
    char *value = strchr(outgoing, '=');
    *value = 0;
    setenv(outgoing, value + 1, 1);
  }
  else if(IS("non_blocking"))
    fcntl(handle->fd, F_SETFL, O_NONBLOCK);
  else
    return 0;
  return 1;
}

static void receive(struct handle *handle, size_t buflen, int is_raw)
{
  unsigned char *buffer = needed(malloc(buflen + CANARY_SIZE), "the bridge is out of memory");
  const struct curl_ws_frame *record = NULL;
  size_t i, size = 0;
  int is_overrun = 0;
  CURLcode code;
  memset(buffer + buflen, CANARY_BYTE, CANARY_SIZE);
  /* The cast is for the releases whose last parameter has no const. */
  code = is_raw ? curl_easy_recv(handle->easy, buffer, buflen, &size)
                : curl_ws_recv(handle->easy, buflen && !null_buffer ? buffer : NULL, buflen, &size, (void *)&record);
  null_buffer = 0;
  put_result(handle, code);
  if(code == CURLE_OK) {
    for(i = 0; i < CANARY_SIZE; i++)
      is_overrun |= buffer[buflen + i] != CANARY_BYTE;
    put_record(",\"record\"", record);
    put_chunk(buffer, size, size < buflen + CANARY_SIZE ? size : buflen + CANARY_SIZE);
    fprintf(out, ",\"overrun\":%s", is_overrun ? "true" : "false");
  }
  end_with_sockets();
  free(buffer);
}

/* The words are the handle, where in `outgoing` to begin, and for curl_ws_send its fragsize and flags. */
static void send_bytes(struct handle *handle, const long long *word, int is_raw)
{
  const char *bytes = outgoing + word[1];
  size_t size = outgoing_size - (size_t)word[1], sent = 0;
  put_result(handle, is_raw ? curl_easy_send(handle->easy, bytes, size, &sent)
                            : curl_ws_send(handle->easy, null_buffer ? NULL : bytes, size, null_sent ? NULL : &sent,
                                           (curl_off_t)word[2], (unsigned)word[3]));
  null_buffer = null_sent = 0;
  fprintf(out, ",\"sent\":%llu", (unsigned long long)sent);
  end_with_sockets();
}

/* Each of these functions answers a request, or returns 0 if it is not one of its own. */
static int call_easy(const char *name, const long long *word, struct handle *handle)
{
  if(IS("ws_meta")) {
    put_record("{\"record\"", curl_ws_meta(handle->easy));
    end_line();
  }
  else if(IS("ws_recv") || IS("easy_recv"))
    receive(handle, (size_t)word[1], IS("easy_recv"));
  else if(IS("ws_send") || IS("easy_send"))
    send_bytes(handle, word, IS("easy_send"));
  else if(IS("ws_start_frame")) {
    if(!curl_ws_start_frame)
      give_up("this libcurl has no curl_ws_start_frame");
    put_result(handle, curl_ws_start_frame(handle->easy, (unsigned)word[1], (curl_off_t)word[2]));
    end_line();
  }
  else if(IS("easy_perform") || IS("easy_pause")) {
    last_progress[0] = 0;
    put_result(handle, IS("easy_pause") ? curl_easy_pause(handle->easy, (int)word[1]) : curl_easy_perform(handle->easy));
    end_with_sockets();
  }
  else if(IS("easy_cleanup")) {
    curl_easy_cleanup(handle->easy);
    handle->easy = NULL;
    handle->fd = -1;
    fputs("{}\n", out);
  }
  else
    return 0;
  return 1;
}

static void read_multi_message(void)
{
  int left;
  CURLMsg *message = curl_multi_info_read(multi, &left);
  struct handle *handle = handles;
  if(!message) {
    fputs("{}\n", out);
    return;
  }
  while(handle < handles + HANDLES - 1 && handle->easy != message->easy_handle)
    handle++;
  put_result(handle, message->data.result);
  fprintf(out, ",\"easy\":%d}\n", (int)(handle - handles));
}

static int call_multi(const char *name, const long long *word, struct handle *handle)
{
  int count = 0;
  long milliseconds = 0;
  CURLMcode code;
  if(IS("multi_perform") || IS("multi_socket_action")) {
    code = IS("multi_perform") ? curl_multi_perform(multi, &count)
                               : curl_multi_socket_action(multi, (curl_socket_t)word[0], (int)word[1], &count);
    fprintf(out, "{\"code\":%d,\"running\":%d", (int)code, count);
    end_with_sockets();
  }
  else if(IS("multi_add_handle"))
    fprintf(out, "{\"code\":%d}\n", (int)curl_multi_add_handle(multi, handle->easy));
  else if(IS("multi_remove_handle"))
    fprintf(out, "{\"code\":%d}\n", (int)curl_multi_remove_handle(multi, handle->easy));
  else if(IS("multi_wait")) {
    curl_multi_wait(multi, NULL, 0, 0, &count);
    fprintf(out, "{\"ready\":%d}\n", count);
  }
  else if(IS("multi_timeout")) {
    code = curl_multi_timeout(multi, &milliseconds);
    fprintf(out, "{\"code\":%d,\"ms\":%ld}\n", (int)code, milliseconds);
  }
  else if(IS("multi_info_read"))
    read_multi_message();
  else if(IS("multi_cleanup")) {
    curl_multi_cleanup(multi);
    fputs("{}\n", out);
  }
  else
    return 0;
  return 1;
}

/* The words are a timeout, and then a descriptor and its events in turn. */
static void poll_sockets(const long long *word, int words)
{
  struct pollfd sockets[HANDLES];
  int i, count = (words - 1) / 2;
  /* In this order, a socket that has nothing ready had dealt with all that had reached it. */
  const char *states = socket_states(NULL);
  for(i = 0; i < count; i++) {
    sockets[i].fd = (int)word[1 + 2 * i];
    sockets[i].events = (short)word[2 + 2 * i];
    sockets[i].revents = 0;
  }
  poll(sockets, (nfds_t)count, (int)word[0]);
  fprintf(out, "{%s,\"ready\":[", states);
  for(i = 0; i < count; i++)
    fprintf(out, "%s%d", i ? "," : "", sockets[i].revents);
  fputs("]}\n", out);
}

static int look(const char *name, const long long *word, int words, const struct chunk *chunk)
{
  if(IS("poll"))
    poll_sockets(word, words);
  else if(IS("chunk") && chunk) {
    put_record("{\"record\"", chunk->record);
    put_chunk(chunk->data, chunk->size, chunk->size < LONGEST_CHUNK ? chunk->size : 0);
    end_line();
  }
  else if(IS("allocations"))
    fprintf(out, "{\"live\":%ld,\"failed\":%ld}\n", live_blocks, failures);
  else if(IS("global_cleanup")) {
    curl_global_cleanup();
    fprintf(out, "{\"live\":%ld}\n", live_blocks);
    start_libcurl();
  }
  else
    return 0;
  return 1;
}

/* Serves requests until one says what to return, or the input ends. A line may have several, parted by semicolons. */
static long long serve(const struct chunk *chunk)
{
  char line[1024], *request, *rest;
  while(!fflush(out) && fgets(line, sizeof(line), stdin)) {
    for(request = strtok_r(line, ";\n", &rest); request; request = strtok_r(NULL, ";\n", &rest)) {
      long long word[MOST_WORDS] = {0};
      const char *name = request;
      char *next = strchr(request, ' ');
      struct handle *handle;
      int words = 0;
      if(next)
        *next++ = 0;
      while(next && *next && words < MOST_WORDS)
        word[words++] = strtoll(next, &next, 10);
      /* A request that concerns an easy handle names it first. */
      handle = &handles[(unsigned long long)word[0] % HANDLES];
      if(IS("return"))
        return word[0];
      if(!set(name, word, handle) && !call_easy(name, word, handle) && !call_multi(name, word, handle) &&
         !look(name, word, words, chunk))
        give_up("the bridge does not know a request: compile the clients/bridge.c of this version of the suite");
    }
  }
  return -1;
}

static int has_protocol(const curl_version_info_data *info, const char *name)
{
  const char *const *protocol;
  for(protocol = info->protocols; *protocol; protocol++)
    if(!strcasecmp(*protocol, name))
      return 1;
  return 0;
}

int main(void)
{
  const curl_version_info_data *info;
  int i;
  /* What the library prints must not be taken for a line of ours. */
  out = fdopen(dup(STDOUT_FILENO), "w");
  dup2(STDERR_FILENO, STDOUT_FILENO);
  /* With CURLOPT_NOSIGNAL, libcurl leaves this to the application. */
  signal(SIGPIPE, SIG_IGN);
  for(i = 0; i < HANDLES; i++)
    handles[i].fd = -1;

  start_libcurl();
  info = curl_version_info(CURLVERSION_NOW);
  has_len = info->version_num >= 0x075800;
#if LIBCURL_VERSION_NUM < 0x075800
  if(has_len) {
    fputs("These headers lack a field that this libcurl has. Compile with those of 7.88.0 or later.\n", stderr);
    return 2;
  }
#endif
  fprintf(out, "{\"libcurl\":\"%s\",\"bridge\":true,\"pid\":%ld,\"version\":\"%s\",\"websocket\":%s", info->version,
          (long)getpid(), curl_version(), has_protocol(info, "ws") ? "true" : "false");
  fprintf(out, ",\"host\":\"%s\"", info->host);
  if(has_protocol(info, "wss"))
    fprintf(out, ",\"tls\":\"%s\"", info->ssl_version);
  end_line();

  serve(NULL);
  curl_global_cleanup();
  free(outgoing);
  return fclose(out) != 0;
}
