/* Carries chunks and their records from libcurl to the application, by the write callback and by calls. */
#include "layer.h"

static Chunk describe(Handle *h, const Record *record, void *data, size_t size) {
  Chunk c = {.no_record = !record, .data = data, .size = size};
  if (!record) return c;
  c.record = *record;
  c.flags = record->flags;
  c.total = record->offset + record->len + record->bytesleft;
  c.first = !record->offset;
  c.last = !record->bytesleft;
  curl_off_t due = h->t.previous.offset + h->t.previous.len;
  c.sound = record->len == size && (c.first || record->offset == due);
  h->t.stale_seen |= !c.sound;
  /* Before 8.13.0 CONT marks the continuation itself. */
  c.continues = !(c.flags & CONTROL) && (SINCE(13, 0) ? h->t.previous_data : c.flags) & CONT;
  return c;
}

/* `c` is the chunk as libcurl gave it. */
static void remember(Transfer *t, const Chunk *c) {
  t->replay = t->after_again = false;
  t->after_peek = c->peek;
  if (c->peek && c->total) return;
  t->chunks++;
  t->previous = c->record;
  if (!c->last) return;
  t->frames++;
  t->previous_frame = c->flags;
  if (c->flags & CONTROL) return;
  t->previous_data = c->flags;
  t->previous_continued = c->continues;
  t->message_bytes = (c->continues ? t->message_bytes : 0) + c->total;
}

static Chunk copy_of(const Chunk *c) {
  Chunk copy = *c;
  copy.data = memcpy(malloc(c->size + 1), c->data, c->size);
  return copy;
}

static Chunk take(Chunk *slot) {
  Chunk c = *slot;
  slot->data = NULL;
  return c;
}

/* Applies what is planted to a chunk that owns its bytes. False if nothing is to be shown now. */
static bool plant(Handle *h, Chunk *c) {
  Transfer *t = &h->t;
  if (!c->no_record) fault_record(h, c);
  if (c->size) fault_payload(h, c);
  fault_delivery(h, c);
  legal_chunk(h, c);
  if (t->held.data && t->held.fate == MERGE_INTO_NEXT) {
    Chunk head = take(&t->held);
    head.data = realloc(head.data, head.size + c->size + 1);
    memcpy(head.data + head.size, c->data, c->size);
    free(c->data);
    c->data = head.data;
    c->record.len = c->size += head.size;
    c->record.offset = head.record.offset;
  } else if (t->held.data && t->held.fate == BEFORE_NEXT) t->queued = *c, *c = take(&t->held);
  else if (t->held.data) t->queued = take(&t->held);
  else if (c->fate == TWICE) t->queued = copy_of(c);
  else if (c->fate == DROP) free(take(c).data);
  else if (c->fate != PASS) t->held = take(c);
  return c->data;
}

static Record *publish(Handle *h, const Chunk *c) {
  h->t.shown = c->record;
  return c->no_record ? NULL : hostile_address(legal_address(&h->t.shown));
}

size_t show(Handle *h, Chunk *c) {
  Transfer *t = &h->t;
  int outer = t->context;
  t->current = publish(h, c);
  t->asks = t->sends_now = 0;
  t->context = IN_WRITE;
  size_t answer = h->set.write((char *)c->data, 1, c->size, h->set.write_data);
  t->context = outer;
  legal_after_callback(h, c);
  return answer;
}

/* Answers for the whole chunk. After a pause libcurl repeats all of it, so the accepted pieces are then left out. */
static size_t show_in_pieces(Handle *h, Chunk *c) {
  size_t at = h->t.accepted_before_pause < c->size ? h->t.accepted_before_pause : 0;
  h->t.accepted_before_pause -= at;
  do {
    Chunk piece = *c;
    piece.data += at;
    piece.size -= at;
    /* Once records have gone stale, one may only look sound, and pieces made from it would be a new fault. */
    if (!h->t.stale_seen) piece.size = legal_piece(h, c->record.offset + at, piece.size);
    if (c->sound && piece.size != c->size) {
      piece.record.offset += at;
      piece.record.bytesleft += c->size - at - piece.size;
      piece.record.len = piece.size;
    }
    hostile_chunk(h, &piece);
    size_t answer = fault_answer(h, &piece, show(h, &piece));
    at_trigger_answer(h, &piece, answer);
    if (answer == CURL_WRITEFUNC_PAUSE) h->t.accepted_before_pause = at;
    if (answer != piece.size) return answer == CURL_WRITEFUNC_PAUSE ? answer : CURL_WRITEFUNC_ERROR;
    at += piece.size;
  } while (at < c->size);
  return 0;
}

size_t on_write(char *data, size_t size, size_t count, void *handle) {
  Handle *h = handle;
  Transfer *t = &h->t;
  Chunk given = describe(h, REAL(curl_ws_meta)(h->easy), data, size * count);
  Chunk c = copy_of(&given);
  size_t refusal = plant(h, &c) ? show_in_pieces(h, &c) : 0;
  Chunk extra = take(&t->queued);
  if (!refusal && extra.data) refusal = show_in_pieces(h, &extra);
  free(c.data);
  free(extra.data);
  if (refusal == CURL_WRITEFUNC_PAUSE) {
    t->pauses++;
    t->paused = t->replay = true;
  } else if (refusal) t->failed = true;
  else remember(t, &given);
  return refusal ? refusal : given.size;
}

CURLcode curl_ws_recv(CURL *easy, void *buffer, size_t buflen, size_t *size, const Record **record) {
  Handle *h = handle_of(easy);
  if (!h || (buflen && !buffer)) return REAL(curl_ws_recv)(easy, buffer, buflen, size, record);
  Transfer *t = &h->t;
  if (t->phase != RUNNING)
    return legal_refusal(fault_unconnected(h, RECEIVING, REAL(curl_ws_recv)(easy, buffer, buflen, size, record)));
  size_t wanted = buflen;
  t->calls++;
  *size = 0;
  *record = NULL;
  CURLcode code = fault_before_recv(h, &wanted);
  if (code == CURL_LAST) code = legal_before_recv(h);
  if (code == CURL_LAST) code = hostile_before_recv();
  if (code != CURL_LAST) return code;
  wanted = legal_piece(h, t->previous.bytesleft ? t->previous.offset + t->previous.len : 0, wanted);

  Chunk c = t->queued.size <= buflen ? take(&t->queued) : (Chunk){0};
  while (!c.data) {
    unsigned char spare;
    void *into = buflen ? buffer : &spare;
    code = REAL(curl_ws_recv)(easy, into, wanted, size, record);
    if (code) {
      t->agains += t->after_again = code == CURLE_AGAIN;
      code = end_transfer(h, code);
      if (!code) *record = &t->shown;
      return code;
    }
    Chunk given = describe(h, *record, into, *size);
    given.buflen = buflen;
    given.peek = !buflen;
    c = copy_of(&given);
    plant(h, &c);
    remember(t, &given);
  }
  if (buflen) memcpy(buffer, c.data, c.size < buflen ? c.size : buflen);
  FAULT("recv-ends-full-text-with-nul", "recv-within-buflen", buflen && c.size == buflen && c.flags == TEXT)
    ((char *)buffer)[buflen] = 0;
  LEGAL("recv-scribbles-on-unused-buffer", c.size < buflen) memset((char *)buffer + c.size, '#', buflen - c.size);
  free(c.data);
  hostile_chunk(h, &c);
  *size = c.size;
  *record = publish(h, &c);
  return CURLE_OK;
}

const Record *curl_ws_meta(CURL *easy) {
  Handle *h = handle_of(easy);
  if (!h) return REAL(curl_ws_meta)(easy);
  h->t.asks++;
  return legal_meta(h, fault_meta(h, h->t.context == IN_WRITE ? h->t.current : REAL(curl_ws_meta)(easy)));
}

/* Only in raw mode is this the application's call. Some releases make it themselves for curl_ws_recv. */
CURLcode curl_easy_recv(CURL *easy, void *buffer, size_t buflen, size_t *size) {
  Handle *h = handle_of(easy);
  CURLcode code = REAL(curl_easy_recv)(easy, buffer, buflen, size);
  if (!h || !(h->set.ws_options & RAW_MODE)) return code;
  if (h->t.phase != RUNNING) return legal_refusal(fault_unconnected(h, RECEIVING, code));
  return fault_raw_recv(h, buffer, size, code);
}
