/* For a case that does not fix the client's frames: a pong may be skipped, or the sends depend on the chunks. */
#include "frames.c"

//= ledgers
/* The application's frames, in memory that both processes share. The last may be unfinished. */
static struct ledger {
  size_t count, is_open;
  struct owed { int first; const char *payload; size_t size; } sends[1 << 20];
} *ledgers;

//= LEDGER
#define LEDGER (ledgers + which)

//= owe
static void owe(int first, const char *payload, size_t size, int is_open) {
  LEDGER->sends[LEDGER->count % (1 << 20)] = (struct owed){ first, payload, size };
  LEDGER->count += !(LEDGER->is_open = is_open);
}

//= is_next_send
static int is_next_send(int first) {
  const struct owed *next = &LEDGER->sends[sends_heard % (1 << 20)];
  return sends_heard < LEDGER->count + LEDGER->is_open && first == next->first &&
         heard_size == next->size && !memcmp(heard, next->payload, heard_size) && ++sends_heard;
}

//= is_pong
/* A ping may go unanswered if a later one is answered */
static int is_pong(int first) {
  for(size_t i = pongs_heard; first == 0x8a && pings[i].payload; i++)
    if(heard_size == pings[i].size && !memcmp(heard, pings[i].payload, heard_size))
      return (pongs_heard = i + 1) > 0;
  return 0;
}

//= is_answered
/* Equal pings cannot be told apart */
static int is_answered(size_t ping) {
  const struct ping *last = pongs_heard ? &pings[pongs_heard - 1] : NULL, *owed = &pings[ping - 1];
  return pongs_heard >= ping || (last && last->size == owed->size && !memcmp(last->payload, owed->payload, last->size));
}
