import { replyOf, type Reply } from '../reply.js';
import { html, type Html } from './html.js';

export interface Website {
  readonly title: string;
  /** The path under which the routes are. It is empty if that is the top, or is not known. */
  readonly base: string;
}

/** With no base the link is relative, so it also works if a framework has taken the base off the URL. */
export const urlOf = ({ base }: Website, file: string) => `${base || '.'}/${encodeURIComponent(file)}`;

export function pageReply(status: number, website: Website, title: string | undefined, content: Html): Reply {
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title === undefined ? website.title : `${title} · ${website.title}`}</title>
        <link rel="icon" href="data:," />
        <link rel="stylesheet" href="${urlOf(website, 'style.css')}" />
      </head>
      <body>
        <header><a href="${urlOf(website, '')}">${website.title}</a></header>
        <main>${content}</main>
      </body>
    </html>`;
  return replyOf(status, 'text/html', page.text);
}
