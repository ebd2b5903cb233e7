import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { Diff } from '../../compare/diff.ts';
import { distFile } from '../../model/package.ts';
import type { Results } from '../../model/results/results.ts';
import { DATA_ELEMENT } from './data.ts';
import { pack } from './pack.ts';

function hashSource(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

/** index.html: the bundled page and its data in one file, under a policy that forbids every network request. */
export function renderHtml(results: Results, diff?: Diff): string {
  const script = readFileSync(distFile('page.js'), 'utf8');
  const style = readFileSync(distFile('page.css'), 'utf8');
  const policy = [
    "default-src 'none'",
    `script-src ${hashSource(script)}`,
    `style-src ${hashSource(style)}`,
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
  ].join('; ');
  // The empty icon keeps a browser from asking a web server for /favicon.ico.
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="generator" content="curl-ws-conformance">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta http-equiv="x-dns-prefetch-control" content="off">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="no-referrer">
<link rel="icon" href="data:,">
<title>curl-ws-conformance</title>
<style>${style}</style>
</head>
<body>
<div id="page"><p class="loading">This report draws itself with JavaScript. If this line stays, scripts are blocked here or the file is incomplete: download it and open it in a browser.</p></div>
<script type="text/plain" id="${DATA_ELEMENT}">${pack(results, diff)}</script>
<script>${script}</script>
</body>
</html>
`;
}
