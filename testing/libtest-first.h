/* Stands in for tests/libtest/first.h of curl's tree, with just what a written test uses. */
#define _DEFAULT_SOURCE
#define CURL_DISABLE_TYPECHECK
#include <curl/curl.h>
#include <stdbool.h>
#include <string.h>
#include <unistd.h>

#define TRUE 1
#define FALSE 0
#define FMT_OFF_T CURL_FORMAT_CURL_OFF_T
#define TEST_ERR_FAILURE ((CURLcode)44)
#define STRCONST(text) text, sizeof(text) - 1
#define CURLMIN(a, b) ((a) < (b) ? (a) : (b))
#define select_wrapper select
#define curlx_wait_ms(ms) usleep(1000 * (ms))
#define curlx_mstotv(to, ms) ((to)->tv_sec = (ms) / 1000, (to)->tv_usec = (ms) % 1000 * 1000)

#define MUST(call) do { if(call) { result = TEST_ERR_FAILURE; goto test_cleanup; } } while(0)
#define global_init(flags) curl_global_init(flags)
#define easy_init(easy) MUST(!(easy = curl_easy_init()))
#define easy_setopt(easy, option, value) MUST(curl_easy_setopt(easy, option, value))
#define multi_init(multi) MUST(!(multi = curl_multi_init()))
#define multi_setopt(multi, option, value) MUST(curl_multi_setopt(multi, option, value))
#define multi_add_handle(multi, easy) MUST(curl_multi_add_handle(multi, easy))
#define multi_perform(multi, running) MUST(curl_multi_perform(multi, running))
#define multi_poll(multi, more, count, ms, ready) MUST(curl_multi_poll(multi, more, count, ms, ready))
#define start_test_timing() alarm(60)
#define abort_on_test_timeout()

static CURLcode test_lib2701(const char *URL);
int main(int argc, char **argv) { return argc == 2 ? (int)test_lib2701(argv[1]) : 2; }
