import type { ShownQuery } from '../../servable.js';
import { toText } from '../values.js';
import { html, type Html } from './html.js';

/** Text in quotes is matched first, and so stays as it is. */
const CLAUSES =
  /('[^']*'|"[^"]*"|`[^`]*`)| +(?=(?:from|(?:inner|left|right|cross) join|where|group by|having|order by|union|limit) )/gi;

const withLineBreaks = (sql: string) => sql.replace(CLAUSES, (_all, quoted?: string) => quoted ?? '\n');

export function renderSql({ language, text, bindings, filled, dropped }: ShownQuery): Html {
  const listOf = (title: string, texts: readonly string[]) =>
    html`<h2>${title}</h2>
      <ul class="${title.toLowerCase()}">
        ${texts.map((text) => html`<li><code>${text}</code></li>`)}
      </ul>`;
  return html`<section class="card sql wide">
    <div>
      <h2>${language}</h2>
      <pre>${language === 'SQL' ? withLineBreaks(text) : text}</pre>
    </div>
    <div>
      ${
        language === 'SQL' &&
        listOf(
          'Bindings',
          bindings.map((binding) => toText(binding ?? 'NULL', undefined)),
        )
      }
      ${listOf('Filled', filled)} ${listOf('Dropped', dropped)}
    </div>
  </section>`;
}
