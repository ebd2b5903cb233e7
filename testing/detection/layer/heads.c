/* Reads and edits the heads of the request and of the responses. */
#include "layer.h"

static char *line_of(const Head *head, const char *name) {
  char start[64];
  snprintf(start, sizeof start, "\n%s:", name);
  char *found = strcasestr(head->text, start);
  return found ? found + 1 : NULL;
}

/* The first such header's value, until the next call, or NULL. */
const char *value_of(const Head *head, const char *name) {
  static _Thread_local char value[128];
  const char *line = line_of(head, name);
  if (!line) return NULL;
  *value = 0;
  sscanf(line + strlen(name) + 1, "%*[ ]%127[^\r]", value);
  for (size_t end = strlen(value); end && value[end - 1] == ' ';) value[--end] = 0;
  return value;
}

void add_line(Head *head, const char *line) {
  head->size -= 2;
  head->size += sprintf(head->text + head->size, "%s\r\n\r\n", line);
}

/* Takes the header away, and with a value adds it again at the end. */
void set_header(Head *head, const char *name, const char *value) {
  char fresh[256], *line = line_of(head, name);
  snprintf(fresh, sizeof fresh, "%s: %s", name, value ?: "");
  if (line) {
    char *next = strchr(line, '\n') + 1;
    memmove(line, next, strlen(next) + 1);
    head->size -= next - line;
  }
  if (value) add_line(head, fresh);
}

ssize_t send_request(Handle *h, const void *bytes, size_t size, int flags) {
  Head request = {.size = size};
  bool is_whole = size > 8 && size < sizeof request.text / 2 && !memcmp(bytes + size - 4, "\r\n\r\n", 4);
  if (!is_whole || !memcmp(bytes, "CONNECT", 7)) return sendto(h->t.socket, bytes, size, flags, NULL, 0);
  memcpy(request.text, bytes, size);
  fault_request(h, &request);
  legal_request(h, &request);
  snprintf(h->key, sizeof h->key, "%.31s", value_of(&request, "Sec-WebSocket-Key") ?: "");
  write_all(h->t.socket, request.text, request.size);
  return size;
}

/* A proxy's answer to CONNECT, and an interim response, have another head behind them. */
static void end_head(Handle *h, Wire *w) {
  int status = atoi(w->response.text + strlen("HTTP/1.1 "));
  bool is_interim = status < 200 && status != 101, is_tunnel = status == 200 && (h->set.proxy || !h->set.has_proxy_option) && !w->tunnelled;
  w->after_interim |= is_interim;
  w->tunnelled |= is_tunnel;
  if (is_interim || is_tunnel) w->blank_line = 0, w->response = (Head){0};
  else if (status == 101) w->head_refused = fault_response(h, &w->response) || legal_response(h);
}

/* Returns how many of the bytes belong to the HTTP responses. */
size_t skip_response(Handle *h, const unsigned char *bytes, size_t size) {
  Wire *w = &h->t.wire;
  Head *head = &w->response;
  size_t at = 0;
  w->head_was_cut |= w->blank_line < 4 && head->size;
  for (; at < size && w->blank_line < 4; at++) {
    if (head->size == strlen("HTTP/1.1 ")) w->refused = bytes[at] != '1';
    if (head->size < sizeof head->text - 1) head->text[head->size++] = bytes[at];
    w->blank_line = bytes[at] == "\r\n\r\n"[w->blank_line] ? w->blank_line + 1 : 0;
    if (w->blank_line == 4) end_head(h, w);
  }
  if (at && at < size && !w->refused) w->early_frames = true;
  return w->refused ? size : at;
}

/* From the OpenSSL that libcurl is linked to. */
unsigned char *SHA1(const void *bytes, size_t size, unsigned char *digest);
int EVP_EncodeBlock(char *text, const unsigned char *bytes, int size);

/* The items of every header line with this name, without their parameters, each between two commas. */
static char *items_of(const char *lines, const char *name, char list[static 1024]) {
  char start[64];
  snprintf(start, sizeof start, "\n%s:", name);
  strcpy(list, ",");
  for (const char *at = lines; (at = strcasestr(at, start));)
    for (at += strlen(start) - 1; *at == ':' || *at == ','; at += strcspn(at, ",\r")) {
      at += 1 + strspn(at + 1, " \t");
      int size = strcspn(at, ",;\r");
      while (size && strchr(" \t", at[size - 1])) size--;
      snprintf(list + strlen(list), 1024 - strlen(list), "%.*s,", size, at);
    }
  return list;
}

static bool is_all_offered(const Handle *h, const char *name) {
  char request[4096] = "", offered[1024], chosen[1024], item[1024];
  for (struct curl_slist *own = h->set.headers; own; own = own->next)
    snprintf(request + strlen(request), sizeof request - strlen(request), "\n%s\r", own->data);
  items_of(request, name, offered);
  for (char *rest, *each = strtok_r(items_of(h->t.wire.response.text, name, chosen), ",", &rest); each;
       each = strtok_r(NULL, ",", &rest)) {
    snprintf(item, sizeof item, ",%s,", each);
    if (!strstr(offered, item)) return false;
  }
  return true;
}

/* The header for which RFC 6455, 4.1 has the client refuse the 101, or NULL. */
const char *wrong_header(Handle *h) {
  const char *lines = h->t.wire.response.text;
  unsigned char digest[20];
  char keyed[80], accept[32] = ",", list[1024];
  REAL(SHA1)(keyed, sprintf(keyed, "%s258EAFA5-E914-47DA-95CA-C5AB0DC85B11", h->key), digest);
  REAL(EVP_EncodeBlock)(accept + 1, digest, sizeof digest);
  if (strcasecmp(items_of(lines, "Upgrade", list), ",websocket,")) return "Upgrade";
  if (!strcasestr(items_of(lines, "Connection", list), ",upgrade,")) return "Connection";
  if (strcmp(items_of(lines, "Sec-WebSocket-Accept", list), strcat(accept, ","))) return "Sec-WebSocket-Accept";
  for (const char **name = (const char *[]){"Sec-WebSocket-Extensions", "Sec-WebSocket-Protocol", NULL}; *name; name++)
    if (!is_all_offered(h, *name)) return *name;
  return NULL;
}
