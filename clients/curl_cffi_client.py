"""A client program for curl_cffi's WebSocket. It reports what recv() gives, and mends nothing.

    curl-ws-conformance run 'client:python3 curl_cffi_client.py'
"""
import base64
import json
import sys

import curl_cffi
from curl_cffi import CurlECode, CurlError, CurlWsFlag, WebSocket


def say(**line):
    print(json.dumps(line), flush=True)


def converse(ws, case):
    # The suite's certificate is self-signed.
    ws.connect(case["url"], verify=False)
    for order in case.get("send", []):
        ws.send(base64.b64decode(order["base64"]), CurlWsFlag[order["type"].upper()])
    while True:
        data, flags = ws.recv()
        if flags & CurlWsFlag.CLOSE:
            return say(type="close", code=ws.close_code, base64=base64.b64encode((ws.close_reason or "").encode()).decode())
        if flags & (CurlWsFlag.TEXT | CurlWsFlag.BINARY):
            say(type="text" if flags & CurlWsFlag.TEXT else "binary", base64=base64.b64encode(data).decode())


libcurl, tls = curl_cffi.Curl().version().decode().split()[:2]
say(libcurl=libcurl, name=f"curl_cffi {curl_cffi.__version__}", tls=tls, drivers=["recv"], sends=["ping"],
    reportsClose=True)
for line in sys.stdin:
    ws, error = WebSocket(), None
    try:
        converse(ws, json.loads(line))
    except CurlError as failure:
        error = None if failure.code == CurlECode.GOT_NOTHING else str(failure)
    ws.terminate()
    say(end=error)
