import type { Dataset } from './datasets.js';
import { html } from './html.js';
import type { Html } from './html.js';

interface Content {
  /** The path of the tab that is open. */
  path: string;
  title: string;
  summary: string;
  links?: Html;
  body: Html;
}

export function renderPage(datasets: Dataset[], { path, title, summary, links, body }: Content): string {
  const tabs = [...datasets.map((one) => [`/reports/${one.name}`, one.title]), ['/grid', 'Grid']].map(
    ([href, text]) => html`<a href="${href}" aria-current="${href === path ? 'page' : 'false'}">${text}</a>`,
  );
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title} · Store reports</title>
        <link rel="stylesheet" href="/style.css" />
      </head>
      <body>
        <header>
          <strong>Store reports</strong>
          <nav aria-label="Reports">${tabs}</nav>
        </header>
        <main>
          <div class="title">
            <div>
              <h1>${title}</h1>
              <p>${summary}</p>
            </div>
            ${links}
          </div>
          ${body}
        </main>
      </body>
    </html>`.text;
}
