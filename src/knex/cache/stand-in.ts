import { RUNNER_READS } from '../internals.js';
import type { Builder, Shell } from '../internals.js';

const noListeners = () => false;

/**
 * What Knex's runner gets in place of a builder when the SQL is known already. The runner shows it to event
 * listeners; once one of them touches it, the real builder is made and takes over, changes and all.
 */
export class StandIn implements ProxyHandler<object> {
  private real: Builder | undefined = undefined;

  constructor(
    private readonly shell: Shell,
    private readonly compiled: object,
    private readonly build: () => Builder,
  ) {}

  private get builder(): Builder {
    return (this.real ??= this.build());
  }

  get(_target: object, key: string | symbol): unknown {
    if (this.real === undefined) {
      if (key === 'emit') return noListeners;
      if (key === 'toSQL') return () => this.compiled;
      if (key === 'queryContext')
        return (context?: unknown) =>
          context === undefined ? this.shell.queryContext : this.builder.queryContext(context);
      if (RUNNER_READS.has(key)) return this.shell.extras[key as string];
    }
    return Reflect.get(this.builder, key);
  }

  set(_target: object, key: string | symbol, value: unknown): boolean {
    return Reflect.set(this.builder, key, value);
  }

  has(_target: object, key: string | symbol): boolean {
    return key in this.builder;
  }

  getPrototypeOf(): object | null {
    return Reflect.getPrototypeOf(this.builder);
  }
}
