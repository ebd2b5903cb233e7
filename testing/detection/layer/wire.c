/* Stands between libcurl and its socket. The harness loads us with RTLD_DEEPBIND, so libcurl finds these first.
   Editing a header before the real decoder reads it gives a library that accepts or refuses other frames. */
#include "layer.h"

/* Behind this many empty pings in a row, only the changes that are meant for a flood are offered a frame. */
enum { FLOOD = 200 };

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
  w->empty_pings = f->opcode == OP_PING && !f->length ? w->empty_pings + 1 : 0;
  w->padded_length |= !f->minimal;
  w->ping_seen |= f->opcode == OP_PING;
  w->pong_seen |= f->opcode == OP_PONG;
  w->close_seen |= f->opcode == OP_CLOSE;
  if (f->opcode < OP_CLOSE) w->in_message = !f->fin;
}

/* Offers each frame to what is planted. Returns the new size. */
static size_t edit_frames(Handle *h, unsigned char *bytes, size_t size, size_t capacity) {
  Wire *w = &h->t.wire;
  size_t at = skip_response(h, bytes, size);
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
      if (w->empty_pings > FLOOD && f.opcode == OP_PING) w->flood_pings++, legal_flood(&f);
      else fault_flood(h, &f), fault_frame(h, &f), legal_frame(h, &f);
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
  if (parse(bytes, size).length > CURL_MAX_WRITE_SIZE || !legal_wait_for_frame(h)) return size;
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
  if (h->t.wire.head_refused) return errno = EPROTO, -1;
  return size ? size : (errno = EAGAIN, -1);
}

static bool is_one_pong(const unsigned char *bytes, size_t size) {
  return size >= 6 && bytes[0] == (FIN | OP_PONG) && size == 6 + (size_t)(bytes[1] & 0x7f);
}

/* Keeps track of where the client's frames begin. */
static void follow_written(Outflow *out, const unsigned char *bytes, ssize_t size) {
  while (size > 0) {
    size_t step = !out->payload_left ? 1 : out->payload_left < (size_t)size ? out->payload_left : size;
    if (out->payload_left) out->payload_left -= step;
    else {
      out->head[out->head_size++] = *bytes;
      if (header_size(out->head, out->head_size)) {
        Frame f = parse(out->head, out->head_size);
        out->payload_left = f.length;
        out->frames_written++;
        out->head_size = 0;
      }
    }
    bytes += step;
    size -= step;
  }
}

void write_all(int socket, const void *bytes, size_t size) {
  for (size_t at = 0; at < size;) {
    ssize_t written = sendto(socket, bytes + at, size - at, MSG_NOSIGNAL, NULL, 0);
    if (written < 0 && errno != EAGAIN) return;
    if (written < 0) poll(&(struct pollfd){socket, POLLOUT}, 1, -1);
    else at += written;
  }
}

void remask(Frame *f, const void *mask) {
  unsigned char *key = f->payload - 4, fresh[4];
  memcpy(fresh, mask, 4);
  for (size_t i = 0; i < f->length; i++) f->payload[i] ^= key[i % 4] ^ fresh[i % 4];
  memcpy(key, fresh, 4);
}

/* Offers a write that is one short frame to what is planted. False if it is to go out as it is. */
static bool write_edited(Handle *h, const unsigned char *bytes, size_t size) {
  Outflow *out = &h->t.out;
  unsigned char frame[512];
  if (out->payload_left || out->head_size || size > sizeof frame / 2 || !header_size(bytes, size)) return false;
  Frame f = parse(memcpy(frame, bytes, size), size);
  if (!f.whole || f.after || !f.masked || h->t.wire.empty_pings > FLOOD) return false;
  size_t edited = size;
  if (out->first_byte) frame[0] = out->first_byte;
  out->first_byte = 0;
  fault_written(h, &f, &edited);
  memcpy(out->mask, f.payload - 4, 4);
  if (is_one_pong(frame, edited)) fault_pong(h, frame, &edited), h->t.pongs++;
  if (edited == size && !memcmp(frame, bytes, size)) return false;
  write_all(h->t.socket, frame, edited);
  return true;
}

ssize_t send(int socket, const void *bytes, size_t size, int flags) {
  Handle *h = handle_of_socket(socket);
  if (!h || h->set.tls || h->set.http || h->set.ws_options & RAW_MODE) return sendto(socket, bytes, size, flags, NULL, 0);
  if (h->t.wire.blank_line < 4) return send_request(h, bytes, size, flags);
  ssize_t written = write_edited(h, bytes, size) ? (ssize_t)size : sendto(socket, bytes, size, flags, NULL, 0);
  follow_written(&h->t.out, bytes, written);
  return written;
}

int SSL_write(void *connection, const void *bytes, int size) {
  FAULT("no-pong-over-tls", "ping-is-answered", is_one_pong(bytes, size)) return size;
  return REAL(SSL_write)(connection, bytes, size);
}
