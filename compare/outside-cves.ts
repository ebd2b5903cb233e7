/** The WebSocket CVEs that no case can show, so that a gate on one gets an answer and never a false all-clear. */
export const OUTSIDE_THE_SUITE = [
  {
    cve: 'CVE-2026-107928',
    why: "it is a read past a buffer in libcurl's GnuTLS code, when a blocked write is followed by a shorter one. No case is known to tell a build that has it from one that has the fix",
    remedy:
      'Check that the source has the fix that https://curl.se/docs/CVE-2026-107928.html names. A build without GnuTLS is not affected.',
  },
];
