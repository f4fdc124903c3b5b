import type { Explanation } from '../../template-type.js';
import { toText } from '../values.js';
import { html, type Html } from './html.js';

/** Text in quotes is matched first, and so stays as it is. */
const CLAUSES =
  /('[^']*'|"[^"]*"|`[^`]*`)| +(?=(?:from|(?:inner|left|right|cross) join|where|group by|having|order by|union|limit) )/gi;

const withLineBreaks = (sql: string) => sql.replace(CLAUSES, (_all, quoted?: string) => quoted ?? '\n');

export function renderSql({ sql, bindings, filled, dropped }: Explanation): Html {
  const listOf = (title: string, texts: readonly string[]) =>
    html`<h2>${title}</h2>
      <ul class="${title.toLowerCase()}">
        ${texts.map((text) => html`<li><code>${text}</code></li>`)}
      </ul>`;
  return html`<section class="card sql wide">
    <div>
      <h2>SQL</h2>
      <pre>${withLineBreaks(sql)}</pre>
    </div>
    <div>
      ${listOf(
        'Bindings',
        bindings.map((binding) => toText(binding ?? 'NULL', undefined)),
      )}
      ${listOf('Filled', filled)} ${listOf('Dropped', dropped)}
    </div>
  </section>`;
}
