import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { GrinderError } from '../errors.js';
import { nodeHandler } from '../server/node-handler.js';
import type { Reports } from '../server/options.js';
import { print } from './output.js';

/** A web page can point its own name at this machine, and then read the answers. Its requests still have that name. */
const LOCAL_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i;

/** Serves until the process is told to stop. */
export async function serve(reports: Reports, port: number): Promise<void> {
  const handler = nodeHandler(reports);
  const server = createServer((req, res) => {
    if (LOCAL_HOST.test(req.headers.host ?? '')) return void handler(req, res);
    res
      .writeHead(403, { 'content-type': 'text/plain' })
      .end('This server answers only to localhost and 127.0.0.1');
  });
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error) => {
    throw error.code === 'EADDRINUSE'
      ? new GrinderError(`The port ${port} is in use. Give another with --port`)
      : error;
  });
  const stopped = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  await print(`Reports are at http://127.0.0.1:${(server.address() as AddressInfo).port}/\n`);
  await stopped;
  server.close().closeAllConnections();
}
