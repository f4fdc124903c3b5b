import { runnerFields } from '../internals.js';
import type { Builder, BuilderState } from '../internals.js';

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
  private real: Builder | undefined = undefined;

  constructor(
    private readonly state: BuilderState,
    private readonly compiled: object,
    private readonly build: () => Builder,
  ) {
    runnerFields(this, state);
  }

  realBuilder(): Builder {
    return (this.real ??= this.build());
  }

  emit(event: string, ...args: unknown[]): boolean {
    return (this.real as NodeJS.EventEmitter | undefined)?.emit(event, ...args) ?? false;
  }

  toSQL(): object {
    return this.real?.toSQL() ?? this.compiled;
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
  compiled: undefined,
  build: undefined,
});
runnerFields(StandIn.prototype);
Object.setPrototypeOf(StandIn.prototype, toRealBuilder);
