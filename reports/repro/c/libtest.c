/* The functions of a test for curl's own suite. They are C89 in curl's style,
   and go into a tree of curl only where the test uses them. */

//= check
static void check(int holds, const char *expected)
{
  if(!holds) {
    curl_mfprintf(stderr, "expected %s\n", expected);
    wrong = TRUE;
  }
}

//= ask
static void ask(CURL *curl, const char *where)
{
  if(curl_ws_meta(curl)) {
    curl_mfprintf(stderr, "expected no metadata %s\n", where);
    wrong = TRUE;
  }
}

//= print_chunk
/* prints a line for each frame, however libcurl divides it into chunks */
static void print_chunk(const struct curl_ws_frame *meta,
  const char *data, size_t size)
{
  static struct curl_ws_frame due;
  if(!meta) {
    check(FALSE, "metadata with each chunk");
    return;
  }
  if(!due.bytesleft) {
    due.flags = meta->flags;
    due.offset = 0;
    due.bytesleft = (curl_off_t)size + meta->bytesleft;
    curl_mprintf("flags %d, %" FMT_OFF_T " bytes: ", due.flags, due.bytesleft);
  }
  due.bytesleft -= (curl_off_t)size;
  check(!meta->age && meta->flags == due.flags, "the frame's flags");
  check(meta->offset == due.offset, "the chunk's offset");
  check(meta->bytesleft == due.bytesleft, "the chunk's bytesleft");
  check(meta->len == size, "the chunk's len");
  due.offset += (curl_off_t)size;
  fwrite(data, 1, size, stdout);
  if(!due.bytesleft)
    curl_mprintf("\n");
}

//= print_bytes
static void print_bytes(const struct curl_ws_frame *meta,
  const char *data, size_t size)
{
  check(!meta, "no metadata");
  fwrite(data, 1, size, stdout);
}

//= wait_for_reply
/* lets the whole reply arrive, so that libcurl reads it at once */
static int wait_for_reply(CURL *curl, curl_infotype type,
  char *data, size_t size, void *user)
{
  (void)curl;
  (void)data;
  (void)size;
  (void)user;
  if(type == CURLINFO_HEADER_OUT)
    curlx_wait_ms(300);
  return 0;
}

//= wait_for_input
/* sleeps until the server writes or closes, as an event loop would */
static bool wait_for_input(void)
{
  curl_socket_t sock = CURL_SOCKET_BAD;
  struct timeval limit = { 10, 0 };
  fd_set input;
  curl_easy_getinfo(easy, CURLINFO_ACTIVESOCKET, &sock);
  if(sock == CURL_SOCKET_BAD)
    return FALSE;
  FD_ZERO(&input);
  FD_SET(sock, &input);
  return select_wrapper((int)sock + 1, &input, NULL, NULL, &limit) > 0;
}

//= receive_frames
static CURLcode receive_frames(void)
{
  static char buffer[BUFFER_SIZE];
  const struct curl_ws_frame *meta;
  size_t size;
  CURLcode result;
  do {
    result = curl_ws_recv(easy, buffer, sizeof(buffer), &size, &meta);
    if(!result)
      on_chunk(meta, buffer, size);
  } while(!result || (result == CURLE_AGAIN && wait_for_input()));
  return result;
}

//= receive_raw
static CURLcode receive_raw(void)
{
  static char buffer[BUFFER_SIZE];
  size_t size;
  CURLcode result;
  do {
    result = curl_easy_recv(easy, buffer, sizeof(buffer), &size);
    if(!result && size)
      on_chunk(NULL, buffer, size);
  } while(result ? result == CURLE_AGAIN && wait_for_input() : size > 0);
  return result;
}

//= fill
static void fill(void)
{
  size_t i;
  for(i = 0; i < sizeof(filler); i++)
    filler[i] = FILLER_BYTE;
}

//= ws_send
static CURLcode ws_send(const char *data, size_t size,
  curl_off_t fragsize, unsigned int flags)
{
  sent = 0;
  return curl_ws_send(easy, data, size, &sent, fragsize, flags);
}

//= send_all
/* the loop of curl_ws_send(3) */
static CURLcode send_all(const char *data, size_t size,
  curl_off_t fragsize, unsigned int flags)
{
  size_t at = 0;
  CURLcode result;
  do {
    size_t taken = 0;
    result = curl_ws_send(easy, data + at, size - at, &taken,
                          at ? 0 : fragsize, flags);
    at += taken;
  } while(result ? result == CURLE_AGAIN : at < size);
  return at > size ? TEST_ERR_FAILURE : result;
}

//= easy_send_all
static CURLcode easy_send_all(const char *data, size_t size)
{
  size_t at = 0;
  CURLcode result;
  do {
    size_t taken = 0;
    result = curl_easy_send(easy, data + at, size - at, &taken);
    at += taken;
  } while(result ? result == CURLE_AGAIN : at < size);
  return result;
}

//= give
static size_t give(char *to, const char *data, size_t size)
{
  memcpy(to, data, size);
  step++;
  return size;
}

//= give_part
/* gives as much as fits, and goes to the next step after the last byte */
static size_t give_part(char *to, size_t room,
  const char *data, size_t size)
{
  size_t count = CURLMIN(size - given, room);
  memcpy(to, data + given, count);
  given += count;
  if(given == size) {
    given = 0;
    step++;
  }
  return count;
}

//= watched
static curl_socket_t watched;

//= events
static int events;

//= timeout_ms
static long timeout_ms;

//= on_socket
static int on_socket(CURL *curl, curl_socket_t sock, int what,
  void *user, void *own)
{
  (void)curl;
  (void)user;
  (void)own;
  watched = sock;
  events = what;
  return 0;
}

//= on_timer
static int on_timer(CURLM *multi, long ms, void *user)
{
  (void)multi;
  (void)user;
  timeout_ms = ms;
  return 0;
}

//= socket_action
/* runs libcurl only for the socket and the timer that it has asked for */
static void socket_action(CURLM *multi, bool may_sleep, int *running)
{
  struct timeval limit = { 0, 0 };
  fd_set input, output;
  bool has_timer = timeout_ms >= 0;
  if(may_sleep)
    curlx_mstotv(&limit, has_timer ? timeout_ms : 1000);
  FD_ZERO(&input);
  FD_ZERO(&output);
  if(events & CURL_POLL_IN)
    FD_SET(watched, &input);
  if(events & CURL_POLL_OUT)
    FD_SET(watched, &output);
  if(select_wrapper((int)watched + 1, &input, &output, NULL, &limit) > 0)
    curl_multi_socket_action(multi, watched, 0, running);
  else if(has_timer && (may_sleep || !timeout_ms)) {
    timeout_ms = -1;
    curl_multi_socket_action(multi, CURL_SOCKET_TIMEOUT, 0, running);
  }
}
