"""`mistaken_client.py LIBCURL recv|callback [MISTAKE]`: a client program over any libcurl, correct but for one mistake.

With the MISTAKE own-pongs it is correct, and answers pings itself.
"""
import base64
import ctypes as c
import json
import select
import sys
import time

path, driver, mistake = (sys.argv + [""])[1:4]
own_pongs = mistake.startswith("own-pong")
lib = c.CDLL(path)
TEXT, BINARY, CONT, CLOSE, PING, PONG = 1, 2, 4, 8, 16, 64
AGAIN, GOT_NOTHING = 81, 52
P = c.c_void_p


class Record(c.Structure):
    _fields_ = [("age", c.c_int), ("flags", c.c_int), ("offset", c.c_int64), ("bytesleft", c.c_int64)]


lib.curl_easy_init.restype = P
lib.curl_version.restype = c.c_char_p
lib.curl_ws_meta.restype = c.POINTER(Record)


def say(**line):
    print(json.dumps(line), flush=True)


class Collector:
    def __init__(self, easy):
        self.easy, self.ping = easy, b""
        self.message, self.kind, self.close, self.closed = bytearray(), 0, b"", False

    def deliver(self):
        data = bytes(self.message)
        if mistake == "stops-at-nul":
            data = data.split(b"\0")[0]
        is_text = self.kind & TEXT and not (mistake == "wrong-type" and self.fragmented)
        say(type="text" if is_text else "binary", base64=base64.b64encode(data).decode())
        if mistake != "messages-joined":
            self.message.clear()
        self.kind = 0

    def take(self, chunk, record):
        if mistake == "record-not-read":
            say(type="text", base64=base64.b64encode(chunk.decode(errors="replace").encode()).decode())
            return
        flags, left = record.flags, record.bytesleft
        if self.closed or (mistake == "empty-ignored" and not chunk and not flags & CLOSE):
            return
        if flags & CLOSE:
            self.close += chunk
            self.closed = left == 0 or mistake == "close-in-pieces"
            if self.closed:
                code = int.from_bytes(self.close[:2], "big") if self.close else None
                say(type="close", code=code, base64=base64.b64encode(self.close[2:]).decode())
            return
        if flags & PING and own_pongs:
            self.ping = chunk if mistake == "own-pong-wrong" else self.ping + chunk
            if left == 0:
                send(self.easy, self.ping, PONG)
                self.ping = b""
        if flags & (PING | PONG):
            if mistake == "control-as-message" and flags & PONG:
                say(type="binary", base64=base64.b64encode(chunk).decode())
            if mistake == "control-in-message" and self.kind and flags & PONG:
                self.message += chunk
            return
        self.fragmented = flags & CONT or (self.kind and self.fragmented)
        self.kind = self.kind or flags
        if mistake == "cut-character" and flags & TEXT:
            chunk = chunk.decode(errors="replace").encode()
        if mistake == "pieces-lost":
            del self.message[record.offset:]
        self.message += chunk
        if (left == 0 or mistake == "chunk-as-message") and (not flags & CONT or mistake == "fragment-as-message"):
            self.deliver()


def wait(easy, to_write=False):
    socket = c.c_int()
    lib.curl_easy_getinfo(easy, 0x500000 + 44, c.byref(socket))
    if mistake == "polls":
        time.sleep(0.001)
    elif mistake != "spins":
        select.select([] if to_write else [socket.value], [socket.value] if to_write else [], [])


def send(easy, data, flags):
    sent = c.c_size_t()
    while data or mistake != "empty-not-sent":
        code = lib.curl_ws_send(easy, data, c.c_size_t(len(data)), c.byref(sent), c.c_int64(0), flags)
        data = data[sent.value:]
        if code == AGAIN and mistake != "short-send":
            wait(easy, True)
        elif code or not data or mistake == "short-send":
            return


def by_recv(easy, case, collector):
    lib.curl_easy_setopt(easy, 141, c.c_long(2))
    code = lib.curl_easy_perform(easy)
    for order in case.get("send", []):
        send(easy, base64.b64decode(order["base64"]), TEXT if order["type"] == "text" else BINARY)
    buffer, size, record = c.create_string_buffer(65536), c.c_size_t(), c.POINTER(Record)()
    while not collector.closed and (code in (0, AGAIN) or mistake == "end-ignored"):
        if code == AGAIN and mistake == "again-as-error":
            break
        if code or mistake == "waits-too-early":
            wait(easy)
        code = lib.curl_ws_recv(easy, buffer, c.c_size_t(65536), c.byref(size), c.byref(record))
        if code == 0:
            collector.take(c.string_at(buffer, size.value), record.contents)
    return 0 if code == GOT_NOTHING else code


def by_callback(easy, case, collector):
    @c.CFUNCTYPE(c.c_size_t, P, c.c_size_t, c.c_size_t, P)
    def on_write(data, _one, size, _user):
        collector.take(c.string_at(data, size), lib.curl_ws_meta(easy).contents)
        return size

    lib.curl_easy_setopt(easy, 20011, on_write)
    code = lib.curl_easy_perform(easy)
    return 0 if collector.closed else code


say(libcurl=lib.curl_version().decode().split()[0].split("/")[1], reportsClose=True, ownPongs=own_pongs)
for line in sys.stdin:
    case, easy = json.loads(line), P(lib.curl_easy_init())
    collector = Collector(easy)
    lib.curl_easy_setopt(easy, 10002, case["url"].encode())
    if own_pongs or mistake == "pong-not-sent":
        lib.curl_easy_setopt(easy, 320, c.c_long(2))
    code = (by_callback if driver == "callback" and "send" not in case else by_recv)(easy, case, collector)
    lib.curl_easy_cleanup(easy)
    if mistake == "unfinished-delivered" and collector.kind:
        collector.deliver()
    say(end=f"error {code}" if code and mistake != "error-swallowed" else None)
