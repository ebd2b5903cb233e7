// `node serve.js FOLDER` serves the reports in a folder, on $HOST and $PORT.
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';

const folder = process.argv[2];
// A folder in there holds the reports of an earlier run.
const files = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile());
const reports = new Map(files.map(({ name }) => [`/${name}`, readFileSync(join(folder, name))]));

const server = createServer((request, response) => {
  const path = request.url.split('?')[0].replace(/^\/$/, '/index.html');
  const report = reports.get(path);
  const type = report && path.endsWith('.html') ? 'text/html' : 'text/plain';
  response.writeHead(report ? 200 : 404, { 'content-type': `${type}; charset=utf-8` }).end(report ?? 'Not found\n');
});
server.listen(Number(process.env.PORT ?? 8080), process.env.HOST, () => {
  console.log(`The report is at http://127.0.0.1:${server.address().port}/`);
});
// A container's first process ignores the signals that it has no handler for.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit());
