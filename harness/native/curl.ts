// The functions of libcurl that the bridge calls.
import { ALLOCATOR } from './allocator.ts';
import { openLibrary } from './ffi.ts';

const CURL_GLOBAL_ALL = 3n;

export type Libcurl = ReturnType<typeof bindCurl>;

export function bindCurl(path: string) {
  const bind = openLibrary('curl', path);
  const initMem = bind('curl_global_init_mem', ['word', 'word', 'word', 'word', 'word', 'word'], 'int');
  return {
    global_init: (): number => initMem(CURL_GLOBAL_ALL, ...ALLOCATOR),
    global_cleanup: bind('curl_global_cleanup', [], 'void'),
    global_trace: bind('curl_global_trace', ['string'], 'int'),
    version: bind('curl_version', [], 'word'),
    version_info: bind('curl_version_info', ['int'], 'word'),
    slist_append: bind('curl_slist_append', ['word', 'word'], 'word'),
    slist_free_all: bind('curl_slist_free_all', ['word'], 'void'),
    easy_init: bind('curl_easy_init', [], 'word'),
    easy_duphandle: bind('curl_easy_duphandle', ['word'], 'word'),
    easy_reset: bind('curl_easy_reset', ['word'], 'void'),
    easy_cleanup: bind('curl_easy_cleanup', ['word'], 'void'),
    // Both setopt functions are variadic. The 64-bit Linux calling conventions pass these arguments as fixed ones.
    easy_setopt: bind('curl_easy_setopt', ['word', 'int', 'word'], 'int'),
    easy_perform: bind('curl_easy_perform', ['word'], 'int'),
    easy_pause: bind('curl_easy_pause', ['word', 'int'], 'int'),
    easy_recv: bind('curl_easy_recv', ['word', 'word', 'word', 'word'], 'int'),
    easy_send: bind('curl_easy_send', ['word', 'word', 'word', 'word'], 'int'),
    ws_recv: bind('curl_ws_recv', ['word', 'word', 'word', 'word', 'word'], 'int'),
    ws_send: bind('curl_ws_send', ['word', 'word', 'word', 'word', 'word', 'int'], 'int'),
    ws_start_frame: bind('curl_ws_start_frame', ['word', 'int', 'word'], 'int'),
    ws_meta: bind('curl_ws_meta', ['word'], 'word'),
    multi_init: bind('curl_multi_init', [], 'word'),
    multi_setopt: bind('curl_multi_setopt', ['word', 'int', 'word'], 'int'),
    multi_add_handle: bind('curl_multi_add_handle', ['word', 'word'], 'int'),
    multi_remove_handle: bind('curl_multi_remove_handle', ['word', 'word'], 'int'),
    multi_perform: bind('curl_multi_perform', ['word', 'word'], 'int'),
    multi_socket_action: bind('curl_multi_socket_action', ['word', 'int', 'int', 'word'], 'int'),
    multi_wait: bind('curl_multi_wait', ['word', 'word', 'int', 'int', 'word'], 'int'),
    multi_timeout: bind('curl_multi_timeout', ['word', 'word'], 'int'),
    multi_info_read: bind('curl_multi_info_read', ['word', 'word'], 'word'),
    multi_cleanup: bind('curl_multi_cleanup', ['word'], 'int'),
  };
}
