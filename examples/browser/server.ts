// npm run browser, or DATABASE_URL=postgres://… npm run browser
import type { AddressInfo } from 'node:net';
import { openDatabase } from '../data.js';
import { createApp } from './app.js';

const db = await openDatabase(process.env.DATABASE_URL);
const server = createApp(db).listen(Number(process.env.PORT ?? 3000), '127.0.0.1', (error) => {
  if (error) throw error;
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  console.log(`Reports are at ${origin}/reports, and a data grid is at ${origin}/grid`);
});
