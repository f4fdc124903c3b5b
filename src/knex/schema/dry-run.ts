// The statements that one request would send, checked by the database and not run.
import mapValues from 'lodash/mapValues.js';
import { PredicateError, type DryRun, type Refusal } from '../../checks/refusal.js';
import type { PlacedRequest } from '../../request/parsed-request.js';
import type { SqlWithBindings } from '../dialects/parts/schema.js';
import { fill } from '../fill/fill.js';
import type { CustomPredicate, Filler } from '../fill/filler.js';
import { fillTemplate } from '../fill/index.js';
import { deriveClient, moveTo } from '../internals/client.js';
import { isSelectTemplate } from '../model/template.js';
import { pagerOf } from '../results/pages/pager.js';
import { ResultSet } from '../results/result-set.js';
import { Engine } from '../run/engine.js';
import { Executor, type Fetched, type Variant } from '../run/executor.js';
import type { Node } from '../tree/nodes.js';
import { is } from '../tree/pieces.js';
import { refusalOf, type Session } from './session.js';

class ColumnsNotKnown extends Error {}

const markingErrors =
  (predicate: CustomPredicate): CustomPredicate =>
  (...args) => {
    try {
      return predicate(...args);
    } catch (cause) {
      throw new PredicateError('A custom predicate has thrown', { cause });
    }
  };

/** Only running a query shows its result columns, and MySQL may read a whole table for that. */
class DryExecutor extends Executor {
  /** A session sends all its statements over one connection. */
  override get hasOneConnection(): boolean {
    return true;
  }

  override fetch(variant: Variant): Promise<Fetched> {
    return variant.asksForColumns ? Promise.reject(new ColumnsNotKnown()) : super.fetch(variant);
  }
}

/** A mistake in the key would otherwise hide all the others. */
function fillWithoutKey(this: Filler, node: Node): unknown {
  const isSorted = is(node, 'query') || is(node, 'orderBy');
  return fill.call(this, isSorted ? { ...node, ordering: { ...node.ordering, key: [] } } : node);
}

export class KnexDryRun implements DryRun {
  /** It has caches of its own, as what it learns from answers with no rows is not true. */
  private readonly engine: Engine;
  private readonly answers = new Map<string, Refusal | undefined>();

  /** `toBinding` may put another value in the place of each binding. */
  constructor(
    { template, options }: Engine,
    private readonly session: Session,
    private readonly toBinding: (value: unknown) => unknown,
  ) {
    const query = (_connection: object, compiled: SqlWithBindings) =>
      this.send(compiled).then(() => compiled);
    const client = deriveClient(session.client, { query, processResponse: () => [] });
    this.engine = new Engine(
      template,
      { predicates: mapValues(options.predicates, markingErrors), prepare: false },
      client,
    );
  }

  /** The request's own query, without the sort by the key. It throws a `ParamError` if the request lacks a value. */
  compile(request: PlacedRequest): SqlWithBindings {
    const filler = this.engine.fillerFor(request).forDryRun(fillWithoutKey);
    return moveTo(this.engine.client, fillTemplate(filler)).toSQL();
  }

  query(request: PlacedRequest): Promise<Refusal | undefined> {
    return refusalOf(this.send(this.compile(request)));
  }

  /** The query with its key, its first page and its count. */
  async page(request: PlacedRequest): Promise<Refusal | undefined> {
    const { template } = this.engine;
    if (!isSelectTemplate(template)) return undefined;
    const sendAll = async () => {
      await this.send(this.engine.grind(request).toSQL());
      const pager = pagerOf(new ResultSet(template, new DryExecutor(this.engine, request, undefined)));
      for (const send of [() => pager.fetchCountedSlice({ offset: 0 }, 1, {}), () => pager.count()])
        await send().catch((error) => (error instanceof ColumnsNotKnown ? undefined : Promise.reject(error)));
    };
    return refusalOf(sendAll());
  }

  private async send({ sql, bindings: given }: SqlWithBindings): Promise<void> {
    const bindings = given.map(this.toBinding);
    const key = `${sql}\0${bindings.map(String).join('\0')}`;
    if (!this.answers.has(key))
      this.answers.set(key, await refusalOf(this.session.dryRun({ sql, bindings })));
    const refusal = this.answers.get(key);
    if (refusal) throw refusal;
  }
}
