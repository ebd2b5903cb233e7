"""A client program for curl_cffi's AsyncWebSocket. It reports what recv() gives, and mends nothing.

    curl-ws-conformance run 'client:python3 curl_cffi_async_client.py'
"""
import asyncio
import base64
import json
import sys

import curl_cffi
from curl_cffi import AsyncSession, CurlECode, CurlError, CurlWsFlag


def say(**line):
    print(json.dumps(line), flush=True)


async def converse(ws, case):
    for order in case.get("send", []):
        await ws.send(base64.b64decode(order["base64"]), CurlWsFlag[order["type"].upper()])
    while True:
        data, flags = await ws.recv()
        if flags & CurlWsFlag.CLOSE:
            return
        if flags & (CurlWsFlag.TEXT | CurlWsFlag.BINARY):
            say(type="text" if flags & CurlWsFlag.TEXT else "binary", base64=base64.b64encode(data).decode())


async def run(session, case):
    try:
        ws = await session.ws_connect(case["url"])
        try:
            await converse(ws, case)
        finally:
            await ws.close()
    except CurlError as failure:
        return None if failure.code == CurlECode.GOT_NOTHING else str(failure)


async def main():
    # The suite's certificate is self-signed.
    async with AsyncSession(verify=False) as session:
        while line := await asyncio.to_thread(sys.stdin.readline):
            say(end=await run(session, json.loads(line)))


libcurl, tls = curl_cffi.Curl().version().decode().split()[:2]
say(libcurl=libcurl, name=f"curl_cffi {curl_cffi.__version__} with asyncio", tls=tls, drivers=["recv"], sends=["ping"])
asyncio.run(main())
