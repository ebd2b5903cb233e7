/* A library that stands between the harness and a real libcurl, and plants the one change that LAYER_PLANT names.
   libcurl and its callbacks run on changing threads, so all state hangs on the easy handle. */
#pragma once
#define _GNU_SOURCE
#define CURL_DISABLE_TYPECHECK
#include <curl/curl.h>
#include <dlfcn.h>
#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#undef curl_easy_setopt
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
  enum { PASS, DROP, TWICE, MERGE_INTO_NEXT, AFTER_NEXT } fate;
} Chunk;

/* A frame whose whole header lies in one read from the socket, before libcurl sees it. */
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
  size_t response_bytes;
  bool refused, early_frames, header_was_cut, padded_length, in_message, ping_seen, pong_seen, close_seen, ping_copied;
  int last_opcode;
  unsigned char head[14];
  size_t head_size;
  uint64_t payload_left;
  unsigned char held[512];
  size_t held_size;
  int held_errno;
} Wire;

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
  void *write_data, *header_data, *progress_data, *sockopt_data;
  long ws_options, buffer_size;
  bool tls, http, connect_only;
} Options;

typedef struct Handle {
  struct Handle *next;
  CURL *easy;
  CURLM *multi;
  bool performing;
  enum { FRESH, REUSED, RESET, DUPLICATED } origin;
  Options set;
  Transfer t;
  /* The last record of the transfer before this one. */
  Record inherited;
} Handle;

Handle *handle_of(CURL *easy);
Handle *handle_of_socket(int socket);
size_t on_write(char *data, size_t size, size_t count, void *handle);
size_t show(Handle *h, Chunk *c);
CURLcode end_transfer(Handle *h, CURLcode code);
void send_frame(Handle *h, unsigned flags, const void *payload, size_t size);
bool is_utf8(const unsigned char *bytes, size_t size);
void refuse(Frame *f);

/* The places at which something can be planted. A hook that answers CURLcode gets CURL_LAST for "carry on". */
void fault_record(Handle *h, Chunk *c);
void fault_payload(Handle *h, Chunk *c);
void fault_delivery(Handle *h, Chunk *c);
size_t fault_answer(Handle *h, Chunk *c, size_t answer);
const Record *fault_meta(Handle *h, const Record *record);
long fault_options(Handle *h, long ws_options);
CURLcode fault_before_recv(Handle *h, size_t *buflen);
CURLcode fault_result(Handle *h, CURLcode code);
CURLcode fault_send(Handle *h, curl_off_t total, unsigned flags);
void fault_frame(Handle *h, Frame *f);
void fault_pong(Handle *h, unsigned char *frame, size_t *size);
void fault_after_read(Handle *h, ssize_t size);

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

void hostile_start(void);
void hostile_chunk(Handle *h, Chunk *c);
Record *hostile_address(Record *record);
CURLcode hostile_before_recv(void);
void hostile_cleanup(void);
#pragma GCC visibility pop
