import type { ListName } from '../building/statements.js';
import type { Scope } from '../model/scope.js';
import type { ConditionList } from '../model/template.js';
import type { Node } from '../tree/nodes.js';

/** Collects the conditions of every SELECT in a template. */
export class ConditionLists {
  readonly all: ConditionList[] = [];
  private count = 0;

  add(scope: Scope, clause: ListName, node: Node): void {
    this.all.push({ scope, clause, node });
  }

  /** A number for an `OwnCondition`, by which the cache knows it. */
  nextId(): number {
    return this.count++;
  }
}
