import { createHash } from 'node:crypto';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { recordHasLen } from '../../model/results/release.ts';
import type { Identity } from '../../model/results/results.ts';
import type { Loading } from '../../model/results/target.ts';
import { bindCurl, type Libcurl } from './curl.ts';
import { openLibrary } from './ffi.ts';
import { allocate, readPointer, readString } from './memory.ts';

export interface LoadedCurl {
  curl: Libcurl;
  exports(name: string): boolean;
  identity: Identity;
  /** Whether its struct curl_ws_frame has `len`. */
  hasLen: boolean;
}

const RTLD_NOW = 2;
/** Without it libcurl binds, silently, to Node's own OpenSSL and zlib: a library that nobody ships. */
const RTLD_DEEPBIND = 8;
const RTLD_GLOBAL = 0x100;
const CURL_VERSION_DEBUG = 1n << 6n;
/** Byte offsets in curl_version_info_data. */
const INFO = { version: 8n, features: 32n, sslVersion: 40n, protocols: 64n };

/** A Node that links these dynamically has loaded them already, and libcurl then gets Node's copy by its soname. */
const SHARED_WITH_NODE = /\/lib(ssl|crypto|z|nghttp2)\.so/;

// Before glibc 2.34 the loader's functions are not in libc.
const dl = openLibrary('dl', 'libdl.so.2');
const dlopen = dl('dlopen', ['string', 'int'], 'word');
const dlerror = dl('dlerror', [], 'word');
const dlsym = dl('dlsym', ['word', 'string'], 'word');
const dladdr = dl('dladdr', ['word', 'word'], 'int');

function mappedLibraries(): Set<string> {
  const maps = existsSync('/proc/self/maps') ? readFileSync('/proc/self/maps', 'utf8') : '';
  return new Set(maps.match(/(?<= )\/.*\.so(\.[^/\n]*)?$/gm));
}

function fileOfSymbol(address: bigint): string | undefined {
  const info = allocate(32);
  const name = dladdr(address, info.address) ? readString(info.bytes.readBigInt64LE()) : null;
  return name && existsSync(name) ? realpathSync(name) : undefined;
}

function readProtocols(list: bigint): string[] {
  const names: string[] = [];
  for (let at = list; at && names.length < 256; at += 8n) {
    const name = readString(readPointer(at));
    if (name === null) break;
    names.push(name.toLowerCase());
  }
  return names;
}

function describeSystem(): string {
  const release = existsSync('/etc/os-release') ? readFileSync('/etc/os-release', 'utf8') : '';
  return `${/^PRETTY_NAME="?([^"\n]+)/m.exec(release)?.[1] ?? 'Linux'}, ${process.arch}`;
}

/** Loads and identifies a library. The error says, in words for the user, why it cannot be tested. */
export function loadCurl({ library: path, preload = [], shallow }: Loading): LoadedCurl {
  const before = mappedLibraries();
  // ffi-rs looks a symbol up on first use, which would free the error text while we read it.
  readString(dlerror() || allocate(1).address);
  // This is glibc's own dlopen, not ASan's, which refuses RTLD_DEEPBIND for fear of a library that does not link ASan.
  const mode = shallow ? RTLD_NOW : RTLD_NOW | RTLD_DEEPBIND;
  for (const library of preload) {
    if (!dlopen(library, mode | RTLD_GLOBAL))
      throw new Error(`--preload ${library} cannot be loaded: ${readString(dlerror())}`);
  }
  const handle = dlopen(path, mode);
  if (!handle) throw new Error(`it cannot be loaded as a shared library: ${readString(dlerror())}`);
  const needed = ['curl_version_info', 'curl_easy_init', 'curl_easy_perform', 'curl_multi_perform'];
  const missing = needed.find((name) => !dlsym(handle, name));
  if (missing) throw new Error(`it is a shared library, but not libcurl: it has no ${missing}`);

  const curl = bindCurl(path);
  const code = curl.global_init();
  if (code !== 0) throw new Error(`its curl_global_init failed with error ${code}`);
  const info = curl.version_info(0);
  const version = info ? readString(readPointer(info + INFO.version)) : null;
  if (!version) throw new Error('its curl_version_info gives no version');
  // A build without WebSocket still exports the functions, as stubs, so only its own list can tell.
  const protocols = readProtocols(readPointer(info + INFO.protocols)).filter((name) => /^wss?$/.test(name));
  const absent = ['curl_ws_meta', 'curl_ws_recv', 'curl_ws_send'].find((name) => !dlsym(handle, name));
  if (protocols.length > 0 && absent) throw new Error(`it lists WebSocket support, but does not export ${absent}`);

  // A wrapper may define every function that we call, but has no reason to define curl_getdate.
  const home = fileOfSymbol(dlsym(handle, 'curl_getdate') || dlsym(handle, 'curl_multi_perform'));
  const file = path.includes('/') ? realpathSync(path) : (home ?? path);
  const notes = home && home !== file ? [`It gets libcurl functions from ${home}.`] : [];
  const unread = Object.keys(process.env).filter((name) => /^CURL_(WS_CHUNK_|WS_FORCE_|DBG_)/.test(name));
  if (unread.length > 0 && !(readPointer(info + INFO.features) & CURL_VERSION_DEBUG)) {
    notes.push(`Only a debug build reads ${unread.join(' and ')}, and this is none.`);
  }
  const identity: Identity = {
    version,
    versionString: readString(curl.version()) ?? '',
    path: file,
    sha256: createHash('sha256').update(readFileSync(file)).digest('hex'),
    tls: readString(readPointer(info + INFO.sslVersion)),
    protocols,
    dependencies: [...mappedLibraries()]
      .filter((mapped) => mapped !== file && (!before.has(mapped) || SHARED_WITH_NODE.test(mapped)))
      .sort(),
    system: describeSystem(),
    notes,
  };
  return { curl, exports: (name) => dlsym(handle, name) !== 0n, identity, hasLen: recordHasLen(version) };
}
