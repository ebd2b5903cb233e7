/* Other requests that the documents allow, and the refusal that they demand. None of it may fail a case. */
#include "layer.h"

static void move_to_end(Head *request, const char *name) {
  if (value_of(request, name)) set_header(request, name, value_of(request, name));
}

void legal_request(Handle *h, Head *request) {
  LEGAL("request-has-more-headers", true) add_line(request, "Cache-Control: no-cache\r\nUser-Agent: layer");
  LEGAL("request-has-another-order", true) move_to_end(request, "Sec-WebSocket-Key"), move_to_end(request, "Host");
  /* Before 8.14.0 a header of the application can go out twice, and the defect knows it by its spelling. */
  LEGAL("request-has-names-in-lower-case", SINCE(14, 0) || !h->set.headers)
    for (char *line = request->text; (line = strchr(line, '\n')) && line[1] != '\r' && line[1];)
      while (*++line != ':') *line |= 0x20;
}

bool legal_response(Handle *h) {
  LEGAL("bad-101-refused", wrong_header(h)) return true;
  return false;
}
