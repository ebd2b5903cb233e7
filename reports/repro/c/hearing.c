/* The frames that libcurl sends, as the server hears them. */
#include "server.c"

static char heard[HEARD_SIZE];
static size_t heard_size;
static unsigned char head[14], *mask;

/* Reads the client's next frame. Gives its first byte, or -1 if none comes in 2 seconds. */
static int hear(void) {
  if(recv(peer, head, 6, MSG_WAITALL) < 6)
    return -1;
  size_t extra = head[1] == 0xfe ? 2 : head[1] == 0xff ? 8 : 0, length = extra ? 0 : head[1] & 127;
  for(size_t i = 0; i < extra && recv(peer, head + 6 + i, 1, 0) > 0; i++)
    length = length << 8 | head[2 + i];
  CHECK(head[1] & 0x80 && extra == (length > 65535 ? 8u : length > 125 ? 2u : 0u),
        "a mask, and the shortest length");
  ssize_t got = length ? recv(peer, heard, length < sizeof(heard) ? length : sizeof(heard), MSG_WAITALL) : 0;
  mask = head + 2 + extra;
  for(heard_size = 0; (ssize_t)heard_size < got; heard_size++)
    heard[heard_size] ^= mask[heard_size % 4];
  printf("server: hears %02x %02x ", head[0], head[1]);
  print_bytes("with", heard, heard_size);
  return head[0];
}

static void expect_next(int first, const char *payload, size_t size) {
  CHECK(!wrong && hear() == first && heard_size == size && !memcmp(heard, payload, size),
        "the server to hear %02x, and these %zu bytes: %.*s", first, size, size < 24 ? (int)size : 24, payload);
}

/* Within 2 seconds, the client must send a short frame with this first byte and this payload */
static void expect(int first, const char *payload, size_t size) {
  unsigned char in[6 + 125] = { 0 };
  ssize_t got = recv(peer, in, 6 + size, MSG_WAITALL) - 6;
  for(int i = 0; i < got; i++)
    in[6 + i] ^= in[2 + i % 4];
  printf(got < 0 ? "server: hears no frame " : "server: hears %02x %02x ", in[0], in[1]);
  print_bytes("with", (char *)in + 6, got < 0 ? 0 : got);
  CHECK(got == (int)size && in[0] == first && in[1] == 0x80 + size && !memcmp(in + 6, payload, size),
        "the server to hear %02x %02x with %s", first, 0x80 + (int)size, payload);
}

/* RFC 6455, 5.2, 5.4 and 5.5 */
static int is_legal(int first) {
  int opcode = first & 0x7f, fin = first & 0x80;
  if(opcode >= 8)
    return opcode <= 10 && fin && (head[1] & 127) <= 125;
  if(opcode > 2 || !opcode != in_message)
    return 0;
  return in_message = !fin, 1;
}

static void count_mask(void) {
  static unsigned char last[4];
  if(!mask)
    return;
  printf("server: its mask is %02x%02x%02x%02x\n", mask[0], mask[1], mask[2], mask[3]);
  repeats += masks++ && !memcmp(last, mask, 4);
  memcpy(last, mask, 4);
}
