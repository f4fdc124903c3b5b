// A search body that has been analysed once, and what a request makes of it.
import cloneDeep from 'lodash/cloneDeep.js';
import cloneDeepWith from 'lodash/cloneDeepWith.js';
import uniqBy from 'lodash/uniqBy.js';
import { Declarations } from '../../contract/declarations.js';
import { refusePast } from '../../contract/limits.js';
import type { Settings } from '../../contract/settings.js';
import { ParamError, TemplateError, type ParamIssue } from '../../errors.js';
import { Marker } from '../../placeholders/marker.js';
import { parsePaged } from '../../request/paging.js';
import type { ParsedRequest } from '../../request/parsed-request.js';
import type { RequestParser } from '../../request/parser.js';
import { refuseComplexPatterns } from '../automaton.js';
import { windowOf } from '../paging.js';
import { fieldNames } from '../target-template.js';
import { analyseBody } from './analyse/index.js';
import type { Part } from './analyse/part.js';
import { holdsMarker, type Json } from './json.js';
import { whyNotSortable } from './mapping/mapped-field.js';
import { Mapping } from './mapping/mapping.js';
import { objectionsOf } from './mapping/objections.js';
import { checkOrdering, keepingMissing, withMappedSortsAndKey, withValidMissingTimes } from './ordering.js';
import { depthOf } from './size.js';

/** The engine's own size of a page. */
const USUAL_SIZE = 10;

function keyProblem(name: string, mapping: Mapping): string | undefined {
  if (name === '_id') return 'which the engine does not sort by. Store the id in a field of its own too';
  const mapped = mapping.find(name);
  if (name === '_score' || name === '_doc') return 'which is no field of a document';
  if (!mapped) return mapping.whyMissing(name);
  if (mapped.nestedPaths.length > 0) return 'which is nested, so that a document may have many';
  return mapped.isSortable ? undefined : whyNotSortable(mapped);
}

export class AnalysedBody {
  readonly written: Json;
  readonly mapping: Mapping;
  readonly key: readonly string[];
  readonly declarations: Declarations<string>;
  private readonly part: Part<Json>;
  /** Whether the option `perPage` is given. */
  private readonly alwaysPages: boolean;

  constructor(
    body: Json,
    readonly settings: Settings,
    options: {
      readonly mapping?: unknown;
      readonly key?: string | readonly string[];
      readonly perPage?: unknown;
    },
  ) {
    // A later change to the developer's object must not change the template.
    this.written = cloneDeepWith(body, (node) => (node instanceof Marker ? node : undefined));
    this.mapping = new Mapping(cloneDeep(options.mapping), this.written);
    this.key = [options.key ?? []].flat();
    this.alwaysPages = options.perPage !== undefined;
    for (const name of this.key) {
      const problem = keyProblem(name, this.mapping);
      if (problem) throw new TemplateError(`The template has the key "${name}", ${problem}`);
    }
    this.declarations = new Declarations(settings, fieldNames, objectionsOf(this.mapping));
    this.part = analyseBody(this.written, this.declarations, this.mapping);
  }

  /** The body for a request, with no regard to its paging keys. */
  fill(request: ParsedRequest): Json {
    const issues: ParamIssue[] = [];
    const filled = this.part.fill(request, issues) ?? {};
    if (issues.length > 0) throw new ParamError(uniqBy(issues, 'param'));
    refusePast(this.settings.limits, 'depth', depthOf(filled), this.settings.keys.filter);
    return withMappedSortsAndKey(filled, this.mapping, this.key);
  }

  /** The size of a page for a request that does not say. By default it is the option `perPage`. */
  usualSize({ size }: Json): number | undefined {
    return this.alwaysPages ? undefined : (size as number | undefined);
  }

  grind(parser: RequestParser, params: unknown): Json {
    const { settings, written } = this;
    const [request, paging] = parsePaged(parser, params);
    const filled: Json & { from?: number; size?: number } = this.fill(request);
    refuseComplexPatterns(request, false);
    const isPaged = this.alwaysPages || Object.values(paging).some((given) => given !== undefined);
    const window = isPaged && windowOf(paging, settings, this.usualSize(filled));
    const paged = window ? { ...filled, from: (filled.from ?? 0) + window.from, size: window.size } : filled;
    // A `from` or a `size` that the developer fixed may suit an index with a larger window.
    if (isPaged || holdsMarker([written.from, written.size]))
      refusePast(
        settings.limits,
        'lastRow',
        (paged.from ?? 0) + (paged.size ?? USUAL_SIZE),
        settings.keys.page,
      );
    checkOrdering(paged, written, settings);
    return withValidMissingTimes(keepingMissing(paged), this.mapping);
  }
}
