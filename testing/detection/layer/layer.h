/* A library that stands between the harness and a real libcurl, and plants the one change that LAYER_PLANT names.
   libcurl and its callbacks run on changing threads, so all state hangs on the easy handle. */
#pragma once
#define _GNU_SOURCE
#define CURL_DISABLE_TYPECHECK
#include <curl/curl.h>
#include <dlfcn.h>
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#undef curl_easy_setopt
#undef curl_multi_setopt
#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#pragma GCC visibility push(hidden)

/* Each guards the statement that follows it. plants.ts reads the ids and rules from these lines.
   `when` must have no side effect, since a survey evaluates all of them. */
#define PLANT(id, when) if (is_watched(id) && (when) && ({ static unsigned noted; fire(id, &noted); }))
#define FAULT(id, rule, when) PLANT(id, when)
#define LEGAL(id, when) PLANT(id, when)
void read_plant(void);
bool is_watched(const char *id);
bool is_planted(const char *id);
bool fire(const char *id, unsigned *noted);

#define SINCE(minor, patch) (LIBCURL_VERSION_NUM >= (8 << 16 | (minor) << 8 | (patch)))

enum { TEXT = 1, BINARY = 2, CONT = 4, CLOSE = 8, PING = 16, OFFSET = 32, PONG = 64 };
enum { DATA = TEXT | BINARY, CONTROL = CLOSE | PING | PONG };
enum { RAW_MODE = 1, NOAUTOPONG = 2 };
enum { SENDING, RECEIVING, STARTING };
enum { OP_CONT = 0, OP_TEXT = 1, OP_BINARY = 2, OP_CLOSE = 8, OP_PING = 9, OP_PONG = 10, FIN = 0x80 };

typedef struct curl_ws_frame Record;

/* One write callback or one successful curl_ws_recv, on its way to the application. */
typedef struct {
  Record record;
  bool no_record;
  unsigned char *data;
  size_t size;
  /* What libcurl said, before any change. */
  int flags;
  curl_off_t total;
  bool first, last, peek;
  /* The record fits the chunk. Known defects break this after a pause and with a large CURLOPT_BUFFERSIZE. */
  bool sound;
  /* Its frame is a fragment other than the first. */
  bool continues;
  size_t buflen;
  enum { PASS, DROP, TWICE, MERGE_INTO_NEXT, BEFORE_NEXT, AFTER_NEXT } fate;
} Chunk;

/* One call of curl_ws_send or curl_easy_send, on its way to libcurl. */
typedef struct {
  const unsigned char *data;
  size_t size;
  curl_off_t total;
  unsigned flags;
  bool raw, by_easy_send;
  /* It begins a frame, and is not the repetition of a call that libcurl took in part or not at all. */
  bool begins;
  /* Bytes that libcurl does not get, and that the application is told were sent. */
  size_t swallowed;
  unsigned char *copy;
} Send;

/* The head of a request or a response, as text. What does not fit is left out. */
typedef struct {
  char text[2048];
  size_t size;
} Head;

/* A frame whose whole header lies in one read from the socket, before libcurl sees it, or in one write to it. */
typedef struct {
  unsigned char *head, *payload;
  int opcode, rsv;
  bool fin, masked, minimal;
  uint64_t length;
  /* The payload is in this read too, followed by `after` bytes of other frames. */
  bool whole;
  size_t after;
  /* How many bytes can be added to this read. */
  size_t room;
  enum { KEEP, REMOVE, UNMASK, COPY } fate;
  int copy_opcode;
} Frame;

/* What has been read from the socket. Only followed for ws:// outside raw mode. */
typedef struct {
  int blank_line;
  Head response;
  bool head_was_cut, tunnelled, after_interim, head_refused;
  /* Empty pings in a row, and the pings of all floods. */
  long empty_pings, flood_pings;
  bool refused, early_frames, header_was_cut, padded_length, in_message, ping_seen, pong_seen, close_seen, ping_copied;
  int last_opcode;
  unsigned char head[14];
  size_t head_size;
  uint64_t payload_left;
  unsigned char held[512];
  size_t held_size;
  int held_errno;
} Wire;

/* What has been sent: as the application's calls have it, and as it was written to the socket. */
typedef struct {
  /* The type of the fragmented message that is open, the bytes that the open frame lacks, and the frames so far. */
  unsigned message;
  curl_off_t lacking;
  long frames_written;
  /* libcurl has not taken all of the last call; or a change has made a frame in parts of it. */
  bool pushed_back, halved;
  /* Some call has been pushed back; a control frame has been sent inside a message. */
  bool has_waited, has_interrupted;
  /* If not 0, the next frame on the wire gets this first byte. */
  int first_byte;
  unsigned char head[14], mask[4];
  size_t head_size;
  uint64_t payload_left;
  /* The read callback: its calls, and whether the last one started a frame, paused or ended the upload. */
  long reads;
  bool started, upload_paused, upload_resumed, upload_over;
} Outflow;

typedef struct {
  enum { CALLBACK, MULTI, RECV } driver;
  enum { BEFORE, RUNNING, ENDED } phase;
  enum { OUTSIDE, IN_WRITE, IN_HEADER, IN_PROGRESS } context;
  CURLcode result;
  int socket;
  /* How many transfers its multi handle already had. */
  int position;
  long chunks, frames, pauses, sends, pongs, agains, calls;
  /* `replay`: the application answered the chunk before this one with a pause. */
  bool paused, replay, failed, after_again, after_peek, stale_seen;
  /* Counted within one write callback. */
  int asks, sends_now;
  Record previous;
  int previous_frame, previous_data;
  bool previous_continued;
  curl_off_t message_bytes;
  /* The record that the application sees, and the chunks that it has yet to see. */
  Record shown, *current;
  Chunk held, queued;
  size_t accepted_before_pause;
  Wire wire;
  Outflow out;
  /* For the one planted change to remember something by. */
  long memo;
  unsigned char kept[128];
  /* A pong that has not been let out yet, and whether the application has sent part of a frame. */
  unsigned char late_pong[131];
  size_t late_size;
  bool sent_in_parts, lost_after_ping;
  pthread_t thread;
} Transfer;

typedef struct {
  curl_write_callback write, header;
  curl_xferinfo_callback progress;
  curl_sockopt_callback sockopt;
  curl_read_callback read;
  void *write_data, *header_data, *progress_data, *sockopt_data, *read_data;
  struct curl_slist *headers;
  long ws_options, buffer_size;
  bool tls, http, connect_only, proxy;
  /* CURLOPT_PROXY is set, be it empty. Without it the harness names its proxy in the environment. */
  bool has_proxy_option;
} Options;

typedef struct Handle {
  struct Handle *next;
  CURL *easy;
  CURLM *multi;
  bool performing;
  enum { FRESH, REUSED, RESET, DUPLICATED } origin;
  Options set;
  /* The Sec-WebSocket-Key that went out. */
  char key[32];
  Transfer t;
  /* The last record of the transfer before this one. */
  Record inherited;
} Handle;

/* The application's event loop. A worker has one at a time. */
typedef struct {
  CURLM *multi;
  curl_socket_callback socket;
  curl_multi_timer_callback timer;
  void *socket_data, *timer_data;
  /* What libcurl last asked of the timer, or -1 if that has fired. */
  long timeout;
  bool is_borrowed;
} Loop;

Handle *handle_of(CURL *easy);
Handle *handle_in(CURLM *multi);
bool is_in_loop(const Handle *h);
void watch_socket(Handle *h, int what);
void set_timer(long milliseconds);
size_t on_read(char *buffer, size_t size, size_t count, void *handle);
CURLcode pass_on(Handle *h, const Send *s, size_t *sent);
unsigned char *own_bytes(Send *s);
void remask(Frame *f, const void *mask);
void write_all(int socket, const void *bytes, size_t size);
const char *value_of(const Head *head, const char *name);
void set_header(Head *head, const char *name, const char *value);
void add_line(Head *head, const char *line);
size_t skip_response(Handle *h, const unsigned char *bytes, size_t size);
ssize_t send_request(Handle *h, const void *bytes, size_t size, int flags);
const char *wrong_header(Handle *h);
Handle *handle_of_socket(int socket);
size_t on_write(char *data, size_t size, size_t count, void *handle);
size_t show(Handle *h, Chunk *c);
CURLcode end_transfer(Handle *h, CURLcode code);
void send_frame(Handle *h, unsigned flags, const void *payload, size_t size);
bool is_utf8(const unsigned char *bytes, size_t size);
void refuse(Frame *f);
/* One of libcurl's has, since the last curl_easy_init. */
extern bool allocation_failed;

/* The places at which something can be planted. A hook that answers CURLcode gets CURL_LAST for "carry on". */
void fault_record(Handle *h, Chunk *c);
void fault_payload(Handle *h, Chunk *c);
void fault_delivery(Handle *h, Chunk *c);
size_t fault_answer(Handle *h, Chunk *c, size_t answer);
const Record *fault_meta(Handle *h, const Record *record);
long fault_options(Handle *h, long ws_options);
CURLcode fault_before_recv(Handle *h, size_t *buflen);
CURLcode fault_result(Handle *h, CURLcode code);
void fault_frame(Handle *h, Frame *f);
void fault_pong(Handle *h, unsigned char *frame, size_t *size);
void fault_after_read(Handle *h, ssize_t size);
void fault_flood(Handle *h, Frame *f);
CURLcode fault_send(Handle *h, Send *s);
CURLcode fault_sent(Handle *h, Send *s, CURLcode code, size_t *sent);
void fault_written(Handle *h, Frame *f, size_t *size);
CURLcode fault_unconnected(Handle *h, int call, CURLcode code);
CURLcode fault_raw_recv(Handle *h, unsigned char *buffer, size_t *size, CURLcode code);
size_t fault_read(Handle *h, char *buffer, size_t room);
void fault_start_frame(Handle *h, unsigned *flags, curl_off_t *length);
CURLcode fault_started(Handle *h, CURLcode code);
void fault_connect(Handle *h);
void fault_request(Handle *h, Head *request);
bool fault_response(Handle *h, const Head *response);
int fault_watch(Handle *h, int what);
void fault_after_action(Handle *h);
void fault_cleanup(Handle *h);
void fault_record_without_memory(Chunk *c);
CURLcode fault_result_without_memory(Handle *h, CURLcode code);

CURLcode at_trigger_send(Handle *h, Send *s);
size_t at_trigger_read(Handle *h, char *buffer, size_t size);
void at_trigger_answer(Handle *h, const Chunk *c, size_t answer);
void at_trigger_connect(Handle *h);
CURLcode at_trigger_result(Handle *h, CURLcode code);

size_t legal_piece(Handle *h, curl_off_t offset, size_t size);
void legal_chunk(Handle *h, Chunk *c);
Record *legal_address(Record *record);
void legal_after_callback(Handle *h, Chunk *c);
const Record *legal_meta(Handle *h, const Record *record);
CURLcode legal_before_recv(Handle *h);
CURLcode legal_result(Handle *h, CURLcode code);
void legal_frame(Handle *h, Frame *f);
size_t legal_read_size(Handle *h, size_t size);
bool legal_wait_for_frame(Handle *h);
bool legal_forget_frame(Handle *h);
void legal_start(Handle *h);
void legal_pause(Handle *h);
void legal_flood(Frame *f);
CURLcode legal_send(Handle *h, Send *s);
CURLcode legal_sent(Handle *h, Send *s, CURLcode code);
CURLcode legal_refusal(CURLcode code);
size_t legal_room(Handle *h, size_t room);
void legal_request(Handle *h, Head *request);
bool legal_response(Handle *h);
void legal_watch(Handle *h, int what);
long legal_timeout(long milliseconds);
bool legal_wake_up(Handle *h);

void hostile_start(void);
void hostile_chunk(Handle *h, Chunk *c);
Record *hostile_address(Record *record);
CURLcode hostile_before_recv(void);
void hostile_cleanup(void);
#pragma GCC visibility pop
