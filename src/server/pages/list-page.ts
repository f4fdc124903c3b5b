import type { Reply } from '../reply.js';
import type { NamedReport } from '../reports.js';
import { html } from './html.js';
import { pageReply, urlOf, type Website } from './layout.js';

export function listPage(website: Website, reports: readonly NamedReport[]): Reply {
  const items = reports.map(
    ({ name, title, description }) =>
      html`<li class="card">
        <a href="${urlOf(website, name)}">${title}</a>${description && html`<p>${description}</p>`}
      </li>`,
  );
  const content = html`<div class="title">
      <div><h1>${website.title}</h1></div>
      <a href="${urlOf(website, 'openapi.json')}">OpenAPI</a>
    </div>
    ${
      items.length > 0
        ? html`<ul class="reports">
            ${items}
          </ul>`
        : html`<p class="card empty wide">There is nothing here for you.</p>`
    }`;
  return pageReply(200, website, undefined, content);
}
