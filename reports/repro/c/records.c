/* For a wss case whose TLS records arrive in two parts. */
#include "tls.c"

//= put_cut
/* Like put(), but libcurl first gets half of the first TLS record */
static void put_cut(const char *data, size_t size) {
#ifdef TLS
  BIO *held = BIO_new(BIO_s_mem());
  unsigned char *records;
  SSL_set0_wbio(sessions[peer], held);
  put(data, size);
  long total = BIO_get_mem_data(held, &records), half = total ? 5 + (records[3] << 8 | records[4]) / 2 : 0;
  (send)(peer, records, half, 0), settle();
  (send)(peer, records + half, total - half, 0), settle();
  SSL_set0_wbio(sessions[peer], BIO_new_socket(peer, BIO_NOCLOSE));
#else
  put(data, size);
#endif
}
