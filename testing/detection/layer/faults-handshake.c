/* Wrong requests, good responses that are refused, and bad ones that a library with checks still accepts. */
#include "layer.h"

void fault_connect(Handle *h) {
  FAULT("proxy-is-bypassed", "proxy-is-tunnelled", h->set.proxy && !h->set.tls)
    REAL(curl_easy_setopt)(h->easy, CURLOPT_PROXY, "");
  FAULT("ws-proxy-is-ignored", "proxy-from-environment", SINCE(20, 0) && !h->set.has_proxy_option)
    REAL(curl_easy_setopt)(h->easy, CURLOPT_PROXY, "");
}

/* Whether the application has set a header that starts so. */
static bool sets(const Handle *h, const char *start) {
  for (struct curl_slist *own = h->set.headers; own; own = own->next)
    if (!strncmp(own->data, start, strlen(start))) return true;
  return false;
}

void fault_request(Handle *h, Head *request) {
  static const char KEY[] = "Sec-WebSocket-Key", VERSION[] = "Sec-WebSocket-Version";
  FAULT("request-is-http-1-0", "request-is-valid", true) strchr(request->text, '\r')[-1] = '0';
  FAULT("upload-request-is-a-put", "request-is-valid", h->set.read) memcpy(request->text, "PUT", 3);
  FAULT("request-has-version-8", "request-is-valid", true) set_header(request, VERSION, "8");
  FAULT("request-lacks-connection", "request-is-valid", true) set_header(request, "Connection", "keep-alive");
  FAULT("request-lacks-the-port", "request-is-valid", true) set_header(request, "Host", "127.0.0.1");
  FAULT("key-has-15-bytes", "request-is-valid", true) set_header(request, KEY, "ZmlmdGVlbiBieXRlcyAu");
  FAULT("key-is-constant", "request-is-valid", h->multi) set_header(request, KEY, "c2l4dGVlbiBieXRlcyAuLg==");
  FAULT("key-is-kept-on-reuse", "request-is-valid", h->origin == REUSED) set_header(request, KEY, h->key);
  FAULT("deflate-is-offered", "no-extension-offered", true)
    set_header(request, "Sec-WebSocket-Extensions", "permessage-deflate");
  FAULT("own-host-is-ignored", "own-headers-replace", sets(h, "Host:")) set_header(request, "Host", "127.0.0.1");
  FAULT("own-origin-is-dropped", "own-headers-replace", sets(h, "Origin:")) set_header(request, "Origin", NULL);
  FAULT("removed-header-is-sent", "own-headers-replace", sets(h, "Accept:")) add_line(request, "Accept: */*");
  FAULT("own-version-is-doubled", "own-headers-replace", SINCE(14, 0) && sets(h, VERSION))
    add_line(request, "Sec-WebSocket-Version: 13");
}

static bool refuses_all_but(Handle *h, const char *header) { return wrong_header(h) && strcmp(wrong_header(h), header); }

/* True if the 101 is to be refused. */
bool fault_response(Handle *h, const Head *response) {
  Wire *w = &h->t.wire;
  FAULT("cut-101-refused", "good-upgrade-succeeds", w->head_was_cut) return true;
  FAULT("101-after-interim-refused", "good-upgrade-succeeds", w->after_interim) return true;
  FAULT("101-with-length-refused", "good-upgrade-succeeds", value_of(response, "Content-Length")) return true;
  FAULT("101-in-lower-case-refused", "good-upgrade-succeeds", strstr(response->text, "\nupgrade:")) return true;
  FAULT("offered-subprotocol-refused", "good-upgrade-succeeds",
        sets(h, "Sec-WebSocket-Protocol") && value_of(response, "Sec-WebSocket-Protocol"))
    return true;

  /* No release checks a 101. These are fixes that forget one header, and are judged as claiming to be whole. */
  FAULT("check-forgets-upgrade", "bad-upgrade-fails", wrong_header(h)) return refuses_all_but(h, "Upgrade");
  FAULT("check-forgets-connection", "bad-upgrade-fails", wrong_header(h)) return refuses_all_but(h, "Connection");
  FAULT("check-forgets-accept", "bad-upgrade-fails", wrong_header(h)) return refuses_all_but(h, "Sec-WebSocket-Accept");
  FAULT("check-forgets-length-of-accept", "bad-upgrade-fails", wrong_header(h))
    return strlen(value_of(response, "Sec-WebSocket-Accept") ?: "") <= 28 || refuses_all_but(h, "Sec-WebSocket-Accept");
  FAULT("check-forgets-extensions", "bad-upgrade-fails", wrong_header(h))
    return refuses_all_but(h, "Sec-WebSocket-Extensions");
  FAULT("check-forgets-subprotocol", "bad-upgrade-fails", wrong_header(h))
    return refuses_all_but(h, "Sec-WebSocket-Protocol");
  return false;
}
