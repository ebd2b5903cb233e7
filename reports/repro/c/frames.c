/* The frames that libcurl sends, as the server hears them. */
#include "server.c"

//= heard_size
static size_t heard_size;

//= head mask
static unsigned char head[14], *mask;

//= hear
/* Reads the client's next frame. Gives its first byte, or -1 if none comes in 2 seconds. */
static int hear(void) {
  if(RECEIVE(peer, head, 6, MSG_WAITALL) < 6)
    return -1;
  size_t extra = head[1] == 0xfe ? 2 : head[1] == 0xff ? 8 : 0, length = extra ? 0 : head[1] & 127;
  for(size_t i = 0; i < extra && RECEIVE(peer, head + 6 + i, 1, 0) > 0; i++)
    length = length << 8 | head[2 + i];
  CHECK(head[1] & 0x80 && extra == (length > 65535 ? 8u : length > 125 ? 2u : 0u),
        "a mask, and the shortest length");
  ssize_t got = length ? RECEIVE(peer, heard, length < sizeof(heard) ? length : sizeof(heard), MSG_WAITALL) : 0;
  mask = head + 2 + extra;
  for(heard_size = 0; (ssize_t)heard_size < got; heard_size++)
    heard[heard_size] ^= mask[heard_size % 4];
  printf("server: hears %02x %02x ", head[0], head[1]);
  print_bytes("with", heard, heard_size);
  return head[0];
}

//= expect
/* Within 2 s, or 0.1 s after a miss, a frame must come with this header, any mask, and this payload */
static void expect(const char *start, size_t start_size, const char *payload, size_t size) {
  ssize_t got = RECEIVE(peer, heard, start_size + 4 + size, MSG_WAITALL);
  char *body = heard + start_size + 4;
  for(size_t i = 0; i < size && body + i < heard + got; i++) body[i] ^= body[(int)(i % 4) - 4];
  printf(got > 1 ? "server: hears %02x %02x " : "server: hears no frame ", heard[0] & 0xff, heard[1] & 0xff);
  print_bytes("with", body, heard + got < body ? 0 : heard + got - body);
  CHECK(heard + got == body + size && !memcmp(heard, start, start_size) && !memcmp(body, payload, size),
        "the server to hear frame %02x with %zu bytes: %.24s", *start & 0xff, size, payload);
  if(got < 1) setsockopt(peer, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){ 0, 100000 }, sizeof(struct timeval));
}

//= is_legal
/* RFC 6455, 5.2, 5.4 and 5.5 */
static int is_legal(int first) {
  int opcode = first & 0x7f, fin = first & 0x80;
  if(opcode >= 8)
    return opcode <= 10 && fin && (head[1] & 127) <= 125;
  if(opcode > 2 || (opcode == 0) != in_message)
    return 0;
  return in_message = !fin, 1;
}

//= count_mask
static void count_mask(const void *key) {
  static char last[4];
  print_bytes("server: its mask is", key, 4);
  int same = 0;
  for(int i = 0; i < 4; i++) same += last[i] == ((const char *)key)[i];
  repeats += masks++ && same >= 3;
  memcpy(last, key, 4);
}
