/* For a wss case. With -DTLS, the macros at the end send the server's bytes through OpenSSL. */
#include "server.c"

//= end_tls SECURE start_tls sessions tls_recv
#ifdef TLS
#include <openssl/ssl.h>
#include <signal.h>
static SSL *sessions[1024];
static void start_tls(int fd) {
  EVP_PKEY *key = EVP_EC_gen("P-256");
  X509 *cert = X509_new();
  SSL *tls = sessions[fd] = SSL_new(SSL_CTX_new(TLS_server_method()));
  signal(SIGPIPE, SIG_IGN);
  X509_set_pubkey(cert, key);
  X509_gmtime_adj(X509_getm_notBefore(cert), 0), X509_gmtime_adj(X509_getm_notAfter(cert), 3600);
  X509_NAME_add_entry_by_txt(X509_get_subject_name(cert), "CN", MBSTRING_ASC, (void *)"x", -1, -1, 0);
  X509_set_issuer_name(cert, X509_get_subject_name(cert)), X509_sign(cert, key, EVP_sha256());
  SSL_use_certificate(tls, cert), SSL_use_PrivateKey(tls, key), SSL_set_fd(tls, fd), SSL_accept(tls);
}
static ssize_t tls_recv(int fd, void *data, size_t size, int flags) {
  int got = 0, more = 1;
  if(!sessions[fd] || flags & MSG_PEEK)
    return sessions[fd] && SSL_pending(sessions[fd]) ? 1 : recv(fd, data, size, flags);
  do got += more = SSL_read(sessions[fd], (char *)data + got, (int)size - got);
  while(more > 0 && got < (int)size && flags & MSG_WAITALL);
  return more < 0 ? got - more : got;
}
#define recv tls_recv
#define send(fd, data, size, flags) (sessions[fd] ? SSL_write(sessions[fd], data, (int)(size)) : send(fd, data, size, flags))
#define end_tls(fd) SSL_shutdown(sessions[fd])
#define SECURE "s"
#else
#define start_tls(fd)
#define end_tls(fd)
#define SECURE ""
#endif
