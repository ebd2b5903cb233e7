/* Follows each easy handle through its options and transfers.
   libcurl may call these functions itself, so an unknown or already running handle passes straight through. */
#include "layer.h"
#include <stdarg.h>

static Handle *handles;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

#define FIND(test)                                                                                                     \
  pthread_mutex_lock(&lock);                                                                                           \
  Handle *h = handles;                                                                                                 \
  while (h && !(test)) h = h->next;                                                                                    \
  pthread_mutex_unlock(&lock);                                                                                         \
  return h

Handle *handle_of(CURL *easy) { FIND(h->easy == easy); }
Handle *handle_in(CURLM *multi) { FIND(h->t.phase == RUNNING && h->multi == multi); }
Handle *handle_of_socket(int socket) { FIND(h->t.phase == RUNNING && h->t.socket == socket); }

static Handle *track(CURL *easy) {
  Handle *h = calloc(1, sizeof *h);
  h->easy = easy;
  pthread_mutex_lock(&lock);
  h->next = handles;
  handles = h;
  pthread_mutex_unlock(&lock);
  return h;
}

static void forget_transfer(Handle *h) {
  if (h->t.phase != BEFORE) h->inherited = h->t.previous;
  free(h->t.held.data);
  free(h->t.queued.data);
  h->t = (Transfer){.socket = -1};
}

CURL *curl_easy_init(void) {
  read_plant();
  allocation_failed = false;
  CURL *easy = REAL(curl_easy_init)();
  if (easy) track(easy);
  return easy;
}

CURL *curl_easy_duphandle(CURL *easy) {
  CURL *twin = REAL(curl_easy_duphandle)(easy);
  Handle *original = handle_of(easy);
  if (!twin || !original) return twin;
  Handle *h = track(twin);
  h->origin = DUPLICATED;
  h->set = original->set;
  h->inherited = original->t.previous;
  return twin;
}

void curl_easy_reset(CURL *easy) {
  REAL(curl_easy_reset)(easy);
  Handle *h = handle_of(easy);
  if (!h) return;
  h->origin = RESET;
  h->set = (Options){0};
  forget_transfer(h);
}

void curl_easy_cleanup(CURL *easy) {
  Handle *h = handle_of(easy);
  REAL(curl_easy_cleanup)(easy);
  if (!h) return;
  fault_cleanup(h);
  if (h->t.phase != BEFORE) hostile_cleanup();
  pthread_mutex_lock(&lock);
  Handle **link = &handles;
  while (*link != h) link = &(*link)->next;
  *link = h->next;
  pthread_mutex_unlock(&lock);
  forget_transfer(h);
  free(h);
}

CURLcode curl_easy_setopt(CURL *easy, CURLoption option, ...) {
  va_list rest;
  va_start(rest, option);
  /* On 64-bit Linux a long, a curl_off_t and a pointer travel alike. */
  void *value = va_arg(rest, void *);
  va_end(rest);
  Handle *h = handle_of(easy);
  if (h) switch (option) {
    case CURLOPT_WRITEFUNCTION: h->set.write = value; break;
    case CURLOPT_WRITEDATA: h->set.write_data = value; break;
    case CURLOPT_HEADERFUNCTION: h->set.header = value; break;
    case CURLOPT_HEADERDATA: h->set.header_data = value; break;
    case CURLOPT_XFERINFOFUNCTION: h->set.progress = value; break;
    case CURLOPT_XFERINFODATA: h->set.progress_data = value; break;
    case CURLOPT_SOCKOPTFUNCTION: h->set.sockopt = value; break;
    case CURLOPT_SOCKOPTDATA: h->set.sockopt_data = value; break;
    case CURLOPT_READFUNCTION: h->set.read = value; break;
    case CURLOPT_READDATA: h->set.read_data = value; break;
    case CURLOPT_HTTPHEADER: h->set.headers = value; break;
    case CURLOPT_PROXY: h->set.proxy = value && *(char *)value, h->set.has_proxy_option = value; break;
    case CURLOPT_WS_OPTIONS: h->set.ws_options = (long)value; break;
    case CURLOPT_BUFFERSIZE: h->set.buffer_size = (long)value; break;
    case CURLOPT_CONNECT_ONLY: h->set.connect_only = value; break;
    case CURLOPT_URL:
      h->set.tls = !strncmp(value, "wss", 3) || !strncmp(value, "https", 5);
      h->set.http = !strncmp(value, "http", 4);
      break;
    default: break;
  }
  return REAL(curl_easy_setopt)(easy, option, value);
}

static size_t on_header(char *data, size_t size, size_t count, void *handle) {
  Handle *h = handle;
  int outer = h->t.context;
  h->t.context = IN_HEADER;
  size_t answer = h->set.header(data, size, count, h->set.header_data);
  h->t.context = outer;
  return answer;
}

static int on_progress(void *handle, curl_off_t down_total, curl_off_t down, curl_off_t up_total, curl_off_t up) {
  Handle *h = handle;
  int outer = h->t.context;
  h->t.context = IN_PROGRESS;
  int answer = h->set.progress(h->set.progress_data, down_total, down, up_total, up);
  h->t.context = outer;
  return answer;
}

static int on_socket(void *handle, curl_socket_t socket, curlsocktype purpose) {
  Handle *h = handle;
  for (Handle *stale; (stale = handle_of_socket(socket));) stale->t.socket = -1;
  h->t.socket = socket;
  return h->set.sockopt ? h->set.sockopt(h->set.sockopt_data, socket, purpose) : CURL_SOCKOPT_OK;
}

static void intercept(Handle *h, CURLoption function, void *callback, CURLoption data) {
  REAL(curl_easy_setopt)(h->easy, function, callback);
  REAL(curl_easy_setopt)(h->easy, data, h);
}

static void start_transfer(Handle *h, int driver) {
  if (h->t.phase != BEFORE) h->origin = REUSED;
  forget_transfer(h);
  h->t.driver = h->set.connect_only ? RECV : driver;
  h->t.phase = RUNNING;
  if (h->set.write) intercept(h, CURLOPT_WRITEFUNCTION, on_write, CURLOPT_WRITEDATA);
  if (h->set.read) intercept(h, CURLOPT_READFUNCTION, on_read, CURLOPT_READDATA);
  if (h->set.header) intercept(h, CURLOPT_HEADERFUNCTION, on_header, CURLOPT_HEADERDATA);
  if (h->set.progress) intercept(h, CURLOPT_XFERINFOFUNCTION, on_progress, CURLOPT_XFERINFODATA);
  intercept(h, CURLOPT_SOCKOPTFUNCTION, on_socket, CURLOPT_SOCKOPTDATA);
  REAL(curl_easy_setopt)(h->easy, CURLOPT_WS_OPTIONS, fault_options(h, h->set.ws_options));
  h->t.thread = pthread_self();
  fault_connect(h);
  at_trigger_connect(h);
  legal_start(h);
  hostile_start();
}

CURLcode end_transfer(Handle *h, CURLcode code) {
  code = legal_result(h, fault_result(h, fault_result_without_memory(h, at_trigger_result(h, code))));
  if (h->t.driver == RECV && (code == CURLE_AGAIN || code == CURLE_OK)) return code;
  h->t.phase = ENDED;
  return h->t.result = code;
}

CURLcode curl_easy_perform(CURL *easy) {
  Handle *h = handle_of(easy);
  if (!h) return REAL(curl_easy_perform)(easy);
  start_transfer(h, CALLBACK);
  h->performing = true;
  CURLcode code = REAL(curl_easy_perform)(easy);
  h->performing = false;
  return h->t.driver == RECV && !code ? code : end_transfer(h, code);
}

CURLMcode curl_multi_add_handle(CURLM *multi, CURL *easy) {
  Handle *h = handle_of(easy);
  if (h && !h->performing) {
    start_transfer(h, MULTI);
    h->multi = multi;
    pthread_mutex_lock(&lock);
    for (Handle *other = handles; other; other = other->next)
      h->t.position += other != h && other->multi == multi && other->t.phase == RUNNING;
    pthread_mutex_unlock(&lock);
  }
  return REAL(curl_multi_add_handle)(multi, easy);
}

CURLMsg *curl_multi_info_read(CURLM *multi, int *queued) {
  CURLMsg *message = REAL(curl_multi_info_read)(multi, queued);
  Handle *h = message ? handle_of(message->easy_handle) : NULL;
  if (h && !h->performing && (h->t.driver == MULTI || message->data.result))
    message->data.result = end_transfer(h, message->data.result);
  return message;
}

CURLcode curl_easy_pause(CURL *easy, int bits) {
  Handle *h = handle_of(easy);
  if (!h) return REAL(curl_easy_pause)(easy, bits);
  legal_pause(h);
  h->t.paused = bits & CURLPAUSE_RECV;
  h->t.out.upload_resumed |= h->t.out.upload_paused;
  h->t.out.upload_paused = false;
  return REAL(curl_easy_pause)(easy, bits);
}
