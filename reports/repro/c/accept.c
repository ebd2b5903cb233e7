/* For a case about the request, where the application cannot bring a key whose answer is known. */
#include "server.c"
#include <stdint.h>
#include <strings.h>

//= ROTATE
#define ROTATE(word, bits) ((word) << (bits) | (word) >> (32 - (bits)))

//= header
/* The value of the request's header with this name, or of a later one with it */
static const char *header(const char *name, int skipped) {
  for(const char *line = request; (line = strstr(line, "\r\n")) && (line += 2);)
    if(!strncasecmp(line, name, strlen(name)) && line[strlen(name)] == ':' && !skipped--)
      return line + strlen(name) + 1 + strspn(line + strlen(name) + 1, " ");
  return NULL;
}

//= write_accept
/* Sec-WebSocket-Accept: base64 of the SHA-1 of the key and a fixed text (RFC 6455, 4.2.2) */
static void write_accept(char *out) {
  uint32_t h[6] = { 0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0 }, in[32] = { [31] = htonl(480) };
  const char *key = header("Sec-WebSocket-Key", 0);
  sprintf((char *)in, "%.24s258EAFA5-E914-47DA-95CA-C5AB0DC85B11\x80", key ? key : "");
  for(uint32_t *block = in; block < in + 32; block += 16) {
    uint32_t w[80], a = h[0], b = h[1], c = h[2], d = h[3], e = h[4];
    for(int i = 0; i < 80; i++) {
      w[i] = i < 16 ? ntohl(block[i]) : ROTATE(w[i - 3] ^ w[i - 8] ^ w[i - 14] ^ w[i - 16], 1);
      uint32_t next = ROTATE(a, 5) + e + w[i] +
        (i < 20 ? (d ^ (b & (c ^ d))) + 0x5a827999 : i < 40 ? (b ^ c ^ d) + 0x6ed9eba1 :
         i < 60 ? ((b & c) | (d & (b | c))) + 0x8f1bbcdc : (b ^ c ^ d) + 0xca62c1d6);
      e = d, d = c, c = ROTATE(b, 30), b = a, a = next;
    }
    h[0] += a, h[1] += b, h[2] += c, h[3] += d, h[4] += e;
  }
  for(int i = 0; i < 27; i++)
    out[i] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
             [((uint64_t)h[i * 6 / 32] << 32 | h[i * 6 / 32 + 1]) >> (58 - i * 6 % 32) & 63];
}

//= expect_header
static void expect_header(const char *name, const char *part) {
  const char *value = header(name, 0);
  while(value && *value != '\r' && strncasecmp(value, part, strlen(part)))
    value++;
  CHECK(value && (*value != '\r' || !*part) && !header(name, 1), "one header %s, with \"%s\"", name, part);
}
