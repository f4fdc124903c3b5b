import type { BuilderState, Query } from '../internals/builder.js';
import { runnerFields, type CompiledQuery } from '../internals/runner.js';

/** Hands whatever a stand-in lacks to its real builder. It is a prototype, so the runner's own calls never pass it. */
const toRealBuilder: object = new Proxy(
  {},
  {
    get(_target, key, standIn: StandIn) {
      const builder = standIn.realBuilder();
      const value: unknown = Reflect.get(builder, key);
      return typeof value === 'function' ? value.bind(builder) : value;
    },
  },
);

/**
 * What Knex's runner gets in place of a builder when the SQL is known already. The runner shows it to event
 * listeners; once one of them asks for more than the runner does, the real builder is made and takes over.
 */
export class StandIn {
  private real: Query | undefined = undefined;
  /** What `toSQL` has given out. The runner's holds the driver's response afterwards. */
  private readonly given: CompiledQuery[] = [];

  constructor(
    private readonly state: BuilderState,
    private readonly compile: (real: Query | undefined) => CompiledQuery,
    private readonly build: () => Query,
  ) {
    runnerFields(this, state);
  }

  driverResponse(): unknown {
    return this.given.find((query) => query.response !== undefined)?.response;
  }

  realBuilder(): Query {
    return (this.real ??= this.build());
  }

  emit(event: string, ...args: unknown[]): boolean {
    return (this.real as NodeJS.EventEmitter | undefined)?.emit(event, ...args) ?? false;
  }

  toSQL(): object {
    const query = this.compile(this.real);
    this.given.push(query);
    return query;
  }

  toString(): string {
    return this.realBuilder().toString();
  }

  queryContext(context?: unknown): unknown {
    if (context !== undefined) return this.realBuilder().queryContext(context);
    return this.real ? this.real.queryContext() : this.state.queryContext;
  }
}

// Declared before the proxy is put behind them, or each assignment in the constructor would have to consult it.
Object.assign(StandIn.prototype, {
  real: undefined,
  state: undefined,
  given: undefined,
  compile: undefined,
  build: undefined,
});
runnerFields(StandIn.prototype);
Object.setPrototypeOf(StandIn.prototype, toRealBuilder);
