"""A client program for pycurl 7.47 or later, which leaves it to us to read the record.

    curl-ws-conformance run 'client:python3 pycurl_client.py'
"""
import base64
import json
import select
import sys

import pycurl

FLAGS = {"text": pycurl.WS_TEXT, "binary": pycurl.WS_BINARY, "ping": pycurl.WS_PING, "pong": pycurl.WS_PONG,
         "close": pycurl.WS_CLOSE}


def say(**line):
    print(json.dumps(line), flush=True)


def send(curl, order):
    data = base64.b64decode(order["base64"])
    if order.get("code"):
        data = order["code"].to_bytes(2, "big") + data
    rest = memoryview(data)
    while True:
        try:
            rest = rest[curl.ws_send(rest, FLAGS[order["type"]]):]
            if not rest:
                return
        except BlockingIOError:
            select.select([], [curl.getinfo(pycurl.ACTIVESOCKET)], [])


def receive(curl):
    message, close = bytearray(), bytearray()
    while True:
        try:
            chunk, meta = curl.ws_recv(65536)
        except BlockingIOError:
            # Only now is libcurl's own buffer empty.
            select.select([curl.getinfo(pycurl.ACTIVESOCKET)], [], [])
            continue
        if meta.flags & pycurl.WS_CLOSE:
            close += chunk
            if meta.bytesleft == 0:
                code = int.from_bytes(close[:2], "big") if close else None
                return say(type="close", code=code, base64=base64.b64encode(close[2:]).decode())
        elif not meta.flags & (pycurl.WS_PING | pycurl.WS_PONG):
            message += chunk
            if meta.bytesleft == 0 and not meta.flags & pycurl.WS_CONT:
                say(type="text" if meta.flags & pycurl.WS_TEXT else "binary", base64=base64.b64encode(message).decode())
                message.clear()


info = pycurl.version_info()
say(libcurl=info[1], name=pycurl.version.split()[0], tls=info[5], websocket="ws" in info[8], drivers=["recv"],
    sends=["ping", "pong", "close"], reportsClose=True)
for line in sys.stdin:
    case, curl, error = json.loads(line), pycurl.Curl(), None
    try:
        curl.setopt(pycurl.URL, case["url"])
        curl.setopt(pycurl.CONNECT_ONLY, 2)
        # The suite's certificate is self-signed.
        curl.setopt(pycurl.SSL_VERIFYPEER, 0)
        curl.setopt(pycurl.SSL_VERIFYHOST, 0)
        curl.perform()
        for order in case.get("send", []):
            send(curl, order)
        receive(curl)
    except pycurl.error as failure:
        error = None if failure.args[0] == pycurl.E_GOT_NOTHING else str(failure)
    curl.close()
    say(end=error)
