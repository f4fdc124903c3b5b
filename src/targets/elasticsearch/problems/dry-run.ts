// Has the engine read the bodies that a request would send, and search no documents.
import mapValues from 'lodash/mapValues.js';
import pick from 'lodash/pick.js';
import { Refusal, type DryRun } from '../../../checks/refusal.js';
import type { Usage } from '../../../contract/site.js';
import { TemplateError } from '../../../errors.js';
import type { ParsedRequest } from '../../../request/parsed-request.js';
import type { RequestParser } from '../../../request/parser.js';
import { termsOf } from '../../../request/tree.js';
import { fieldNames } from '../../target-template.js';
import { holdsMarker, isHybrid, narrowedBy, type Json } from '../json.js';
import { reasonOf, type Answer } from '../methods/answer.js';
import { SearchReport } from '../methods/report.js';
import type { Source } from '../methods/source.js';

/** With `match_none`, the engine would not even read the query beside it. */
const NO_DOCUMENT = { ids: { values: ['no document has this id'] } };

/** A `global` aggregation would read the whole index. */
const withoutGlobal = (aggs: unknown) =>
  mapValues(aggs as Record<string, Json>, ({ global, ...rest }) =>
    global ? { ...rest, filter: NO_DOCUMENT } : rest,
  );

function withoutDocuments(body: Json): Json {
  const { query, retriever } = body;
  // These two cannot stand within another query.
  const staysWhole = retriever !== undefined || isHybrid(query);
  return {
    ...body,
    ...mapValues(pick(body, 'aggs', 'aggregations'), (aggs) => aggs && withoutGlobal(aggs)),
    ...(!staysWhole && { query: narrowedBy(NO_DOCUMENT, query) }),
  };
}

/** What the clients' errors have. */
interface ClientError {
  readonly message?: string;
  readonly statusCode?: number;
  readonly body?: { readonly error?: unknown };
}

const BUSY_STATUSES = [408, 429, 502, 503, 504];

/** Only the application knows which values its own queries and its schemas take. */
const isGuessed = ({ site, field }: Usage) =>
  field.type === 'schema' ||
  (site.role === 'value' && !field.choices && fieldNames.find(field) === undefined);

export class SearchDryRun implements DryRun {
  private readonly answers = new Map<string, Promise<Answer>>();
  /** The keys of the body that every search needs: its index, and its runtime fields. */
  private readonly commonKeys: Json;

  constructor(
    private readonly parser: RequestParser,
    private readonly source: Source,
  ) {
    const { index, runtime_mappings, derived } = source.body.written;
    const keys = Object.entries({ index, runtime_mappings, derived });
    this.commonKeys = Object.fromEntries(
      keys.filter(([, value]) => value !== undefined && !holdsMarker(value)),
    );
  }

  compile(request: ParsedRequest): Json {
    return this.source.body.fill(request);
  }

  query(request: ParsedRequest) {
    return this.outcomeOf(request, () => this.search(this.compile(request)));
  }

  page(request: ParsedRequest) {
    const source = { ...this.source, search: (body: Json) => this.search(body), row: () => undefined };
    const pager = new SearchReport('page', this.parser, source).pagerOf(request);
    return this.outcomeOf(request, () => pager.fetchCountedSlice({ offset: 0 }, 1, {}));
  }

  /** Sends a body that `check()` has written, and that may read documents. */
  ask(body: Json): Promise<Answer> {
    return this.source.search({ ...this.commonKeys, ...body });
  }

  /** Whether the engine refuses a body that `check()` has written. It reads no documents. */
  refusalOfBody(body: Json): Promise<Refusal | undefined> {
    return this.refusalOf(() => this.ask(withoutDocuments({ ...body, size: 0 })));
  }

  private search(body: Json): Promise<Answer> {
    const key = JSON.stringify(body);
    if (!this.answers.has(key)) this.answers.set(key, this.source.search(withoutDocuments(body)));
    return this.answers.get(key)!;
  }

  private async outcomeOf({ draft }: ParsedRequest, send: () => Promise<unknown>) {
    const refusal = await this.refusalOf(send);
    const usages = draft.parts.flatMap(termsOf).flatMap(({ parameter }) => parameter.usages);
    return refusal && usages.some(isGuessed) ? 'not known' : refusal;
  }

  /** `send` may throw anything. So an error is a refusal only if the engine still takes the simplest body. */
  private async refusalOf(send: () => Promise<unknown>): Promise<Refusal | undefined> {
    try {
      await send();
      return undefined;
    } catch (error) {
      const { message = String(error), statusCode = 0, body } = Object(error) as ClientError;
      if (error instanceof TemplateError || BUSY_STATUSES.includes(statusCode)) throw error;
      const reason = body?.error ? reasonOf(body.error) : message;
      if (/index_not_found|no such index/.test(reason)) return new Refusal(reason, 'missingTable');
      await this.ask({ size: 0, query: NO_DOCUMENT });
      const isAboutValue =
        /number_format|For input string|failed to parse date|not an IP|Can't parse boolean/i.test(reason);
      return new Refusal(reason, isAboutValue ? 'type' : 'other');
    }
  }
}
