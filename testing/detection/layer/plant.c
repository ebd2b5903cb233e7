/* Which change is planted, how often it has fired, and which version the library claims. */
#include "layer.h"
#include <fcntl.h>
#include <unistd.h>

static char planted[64];
static bool surveying;
static unsigned handles_made;
static int firings = -1;

/* LAYER_PLANT is an id, or the path of a file that holds one. A file lets one worker try many plants in turn. */
void read_plant(void) {
  const char *name = getenv("LAYER_PLANT") ?: "";
  char id[sizeof planted] = "";
  int file = *name == '/' ? open(name, O_RDONLY | O_CLOEXEC) : -1;
  if (file < 0) snprintf(id, sizeof id, "%s", name);
  else if (read(file, id, sizeof id - 1) < 0 || close(file)) abort();
  strcpy(planted, id);
  surveying = !strcmp(id, "survey");
  handles_made++;
}

__attribute__((constructor(101))) static void read_environment(void) {
  const char *file = getenv("LAYER_FIRINGS");
  read_plant();
  if (file) firings = open(file, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
}

bool is_planted(const char *id) { return !strcmp(planted, id); }

/* The plant "survey" changes nothing, but notes every plant that would have fired. */
bool is_watched(const char *id) { return surveying || is_planted(id); }

/* Notes the id in LAYER_FIRINGS, at most once for each new handle. True if the change is to be made. */
bool fire(const char *id, unsigned *noted) {
  if (firings >= 0 && *noted != handles_made) dprintf(firings, "%s\n", id);
  *noted = handles_made;
  return !surveying;
}

curl_version_info_data *curl_version_info(CURLversion age) {
  static curl_version_info_data info;
  const char *claim = getenv("LAYER_VERSION");
  unsigned major, minor, patch;
  info = *REAL(curl_version_info)(age);
  if (claim && sscanf(claim, "%u.%u.%u", &major, &minor, &patch) == 3) {
    info.version = claim;
    info.version_num = major << 16 | minor << 8 | patch;
  }
  return &info;
}

char *curl_version(void) {
  static char text[512];
  snprintf(text, sizeof text, "libcurl/%s%s", curl_version_info(CURLVERSION_NOW)->version,
           strchrnul(REAL(curl_version)(), ' '));
  return text;
}
