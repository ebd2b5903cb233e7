/** The WebSocket CVEs that no case can show, so that a gate on one gets an answer and never a false all-clear. */
export const OUTSIDE_THE_SUITE = [
  {
    cve: 'CVE-2026-107928',
    why: "no case is known to show this over-read in libcurl's GnuTLS code",
    remedy:
      'Check that the source has the fix that https://curl.se/docs/CVE-2026-107928.html names. A build without GnuTLS is not affected.',
  },
];
