/* Stands between libcurl and its socket. The harness loads us with RTLD_DEEPBIND, so libcurl finds these first.
   Editing a header before the real decoder reads it gives a library that accepts or refuses other frames. */
#include "layer.h"
#include <errno.h>
#include <sys/socket.h>

/* 0 while too few bytes are there to tell. */
static size_t header_size(const unsigned char *head, size_t available) {
  if (available < 2) return 0;
  int length = head[1] & 0x7f;
  size_t size = (length == 127 ? 10 : length == 126 ? 4 : 2) + (head[1] & 0x80 ? 4 : 0);
  return size <= available ? size : 0;
}

static Frame parse(unsigned char *head, size_t available) {
  size_t size = header_size(head, available);
  Frame f = {.head = head, .payload = head + size, .opcode = head[0] & 15, .rsv = head[0] >> 4 & 7};
  f.fin = head[0] & FIN;
  f.masked = head[1] & 0x80;
  size_t digits = size - 2 - 4 * f.masked;
  f.length = digits ? 0 : head[1] & 0x7f;
  for (size_t i = 0; i < digits; i++) f.length = f.length << 8 | head[2 + i];
  f.minimal = f.length >= (digits == 8 ? 65536 : digits ? 126 : 0);
  f.whole = f.length <= available - size;
  f.after = f.whole ? available - size - f.length : 0;
  return f;
}

static void begin_frame(Wire *w, const Frame *f) {
  w->payload_left = f->length;
  w->last_opcode = f->opcode;
  w->padded_length |= !f->minimal;
  w->ping_seen |= f->opcode == OP_PING;
  w->pong_seen |= f->opcode == OP_PONG;
  w->close_seen |= f->opcode == OP_CLOSE;
  if (f->opcode < OP_CLOSE) w->in_message = !f->fin;
}

/* Returns how many of the bytes belong to the HTTP response. */
static size_t skip_response(Wire *w, const unsigned char *bytes, size_t size) {
  size_t at = 0;
  for (; at < size && w->blank_line < 4; at++) {
    if (w->response_bytes++ == strlen("HTTP/1.1 ")) w->refused = bytes[at] != '1';
    w->blank_line = bytes[at] == "\r\n\r\n"[w->blank_line] ? w->blank_line + 1 : 0;
  }
  if (at && at < size && !w->refused) w->early_frames = true;
  return w->refused ? size : at;
}

/* Offers each frame to what is planted. Returns the new size. */
static size_t edit_frames(Handle *h, unsigned char *bytes, size_t size, size_t capacity) {
  Wire *w = &h->t.wire;
  size_t at = skip_response(w, bytes, size);
  while (at < size) {
    if (w->payload_left) {
      size_t step = w->payload_left < size - at ? w->payload_left : size - at;
      w->payload_left -= step;
      at += step;
    } else if (w->head_size || !header_size(bytes + at, size - at)) {
      w->head[w->head_size++] = bytes[at++];
      w->header_was_cut = true;
      if (!header_size(w->head, w->head_size)) continue;
      Frame f = parse(w->head, w->head_size);
      begin_frame(w, &f);
      w->head_size = 0;
    } else {
      Frame f = parse(bytes + at, size - at);
      f.room = capacity - size;
      fault_frame(h, &f);
      legal_frame(h, &f);
      size_t span = f.payload - f.head + f.length;
      if (f.fate == REMOVE) {
        memmove(f.head, f.head + span, f.after);
        size -= span;
        continue;
      }
      if (f.fate == UNMASK) {
        for (size_t i = 0; i < f.length; i++) f.payload[i] ^= (f.payload - 4)[i % 4];
        memmove(f.payload - 4, f.payload, f.length + f.after);
        f.head[1] &= 0x7f;
        size -= 4;
      }
      if (f.fate == COPY) {
        memmove(f.head + span, f.head, span + f.after);
        f.head[span] = FIN | f.copy_opcode;
        size += span;
        at += span;
      }
      Frame edited = parse(f.head, size - (f.head - bytes));
      begin_frame(w, &edited);
      at += edited.payload - edited.head;
    }
  }
  return size;
}

/* Keeps back a short frame that is still arriving, as a network that joins packets would. */
static ssize_t read_whole_frames(Handle *h, unsigned char *bytes, size_t capacity, int flags) {
  Wire *w = &h->t.wire;
  if (w->held_errno) return errno = w->held_errno, -1;
  size_t held = w->held_size;
  ssize_t got = recvfrom(h->t.socket, bytes + held, capacity - held, flags, NULL, NULL);
  if (got < 0 && (errno == EAGAIN || !held)) return got;
  memcpy(bytes, w->held, held);
  w->held_size = 0;
  if (got < 0) w->held_errno = errno;
  if (got <= 0) return held && !got && legal_forget_frame(h) ? 0 : held;
  size_t size = held + got;
  bool at_frame_start = w->blank_line == 4 && !w->refused && !w->payload_left && !w->head_size;
  if (!at_frame_start || size > sizeof w->held || !header_size(bytes, size) || parse(bytes, size).whole) return size;
  if (!legal_wait_for_frame(h)) return size;
  memcpy(w->held, bytes, w->held_size = size);
  return errno = EAGAIN, -1;
}

ssize_t recv(int socket, void *bytes, size_t capacity, int flags) {
  Handle *h = handle_of_socket(socket);
  if (!h || h->set.tls || h->set.ws_options & RAW_MODE || flags & MSG_PEEK)
    return recvfrom(socket, bytes, capacity, flags, NULL, NULL);
  ssize_t size = read_whole_frames(h, bytes, legal_read_size(h, capacity), flags);
  fault_after_read(h, size);
  if (size <= 0) return size;
  size = edit_frames(h, bytes, size, capacity);
  return size ? size : (errno = EAGAIN, -1);
}

static bool is_one_pong(const unsigned char *bytes, size_t size) {
  return size >= 6 && bytes[0] == (FIN | OP_PONG) && size == 6 + (size_t)(bytes[1] & 0x7f);
}

ssize_t send(int socket, const void *bytes, size_t size, int flags) {
  Handle *h = handle_of_socket(socket);
  if (!h || h->set.tls || !is_one_pong(bytes, size)) return sendto(socket, bytes, size, flags, NULL, 0);
  unsigned char frame[512];
  size_t edited = size;
  fault_pong(h, memcpy(frame, bytes, size), &edited);
  h->t.pongs++;
  return sendto(socket, frame, edited, flags, NULL, 0) < 0 ? -1 : (ssize_t)size;
}

int SSL_write(void *connection, const void *bytes, int size) {
  FAULT("no-pong-over-tls", "ping-is-answered", is_one_pong(bytes, size)) return size;
  return REAL(SSL_write)(connection, bytes, size);
}
