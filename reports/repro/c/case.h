/* What the generator writes for each case. This file is only for the compiler's check of the others. */
struct frame { int flags; const char *payload; curl_off_t length; int may_be_hidden; };
struct ping { const char *payload; size_t size; };

extern struct frame frames[1], *due;
extern const struct ping pings[1];
extern char wire[], buffer[2], heard[256], url[40], request[1 << 20];
extern CURL *easy;
extern volatile size_t *progress;
extern CURLcode results[];
extern size_t done, given, pongs_heard, sends_heard;
extern int wrong, listener, child, status, which, peer, paused, peeking, step, own_socket, in_message, masks, repeats;

#define TRANSFERS 2
#define HANG_SECONDS 10
#define URL "ws://127.0.0.1:%d/"
#define RECEIVE recv
#define WAIT_FOR_ROOM wait_for(POLLOUT)

void on_chunk(const struct curl_ws_frame *meta, const char *data, size_t size);
void server(void);
