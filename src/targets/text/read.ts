import type { Condition, Test } from '../../conditions/condition.js';
import { toJson } from '../../conditions/field.js';
import type { Value } from '../../conditions/field.js';
import { fillOutline } from '../../conditions/outline.js';
import type { Outline } from '../../conditions/outline.js';
import { paramError, TemplateError } from '../../errors.js';
import { Marker } from '../../placeholders/marker.js';
import type { NamedMark } from '../../placeholders/marker.js';
import type { Declarations } from '../../request/declarations.js';
import type { PageRequest } from '../../request/paging.js';
import type { Filling } from '../../request/reader.js';
import { asRowCount, ONE_VALUE } from '../../request/value-predicates.js';
import { windowOf } from '../paging.js';
import { declareSorts } from '../sorts.js';
import { placeIn } from '../target-template.js';
import { TextClause, TextQuery } from './fragment.js';
import type { Language, Output } from './language.js';
import { printCondition } from './print.js';

export interface Job extends Filling {
  readonly paging: PageRequest;
}

/** A stretch of the query, read once. It prints itself for a request. */
export type Stretch = (job: Job, output: Output) => string;

const COMMA = /^\s*,\s*/;

function negatesFixed(outline: Outline, negated = false): boolean {
  if (outline.kind === 'not') return negatesFixed(outline.part, !negated);
  return 'parts' in outline
    ? outline.parts.some((part) => negatesFixed(part, negated))
    : negated && outline.kind === 'native';
}

/** Reads the fragments of one template. */
export class TextReader {
  pages = false;

  constructor(
    private readonly language: Language,
    private readonly declarations: Declarations,
  ) {}

  fragment({ language, texts, parts }: TextQuery): Stretch {
    if (language !== this.language)
      throw new TemplateError(`A fragment of ${language.name} cannot stand in ${this.language.name}`);
    const stretches: Stretch[] = [];
    const rest = [...texts];
    for (let i = 0; i < parts.length; i++) {
      const part: unknown = parts[i];
      const keyword = this.keywordBefore(part, rest[i]!, texts.slice(0, i + 1).join('x'));
      const before = rest[i]!.slice(0, rest[i]!.length - keyword.length);
      stretches.push(() => before);
      if (!(part instanceof Marker) || !keyword) stretches.push(this.part(part, before));
      else if (part.is('value')) stretches.push(this.count(part, keyword));
      else {
        const markers = [part];
        while (parts[i + 1] instanceof Marker && /^\s*,\s*$/.test(rest[i + 1]!))
          markers.push(parts[++i] as unknown as Marker);
        const fixedFollow = COMMA.test(rest[i + 1]!) && !COMMA.test(keyword);
        if (fixedFollow) rest[i + 1] = rest[i + 1]!.replace(COMMA, '');
        stretches.push(this.sorts(markers, keyword, fixedFollow));
      }
    }
    stretches.push(() => rest.at(-1)!);
    return (job, output) => stretches.map((stretch) => stretch(job, output)).join('');
  }

  /** The end of the text before a part, if that has to drop out with it. */
  private keywordBefore(part: unknown, text: string, allBefore: string): string {
    const { sorting, limiting, separator } = this.language;
    if (part instanceof TextClause) return separator?.exec(text)?.[0] ?? '';
    if (!(part instanceof Marker)) return '';
    if (part.is('value')) return limiting?.opens.exec(text)?.[0] ?? '';
    return (sorting?.opens.exec(text) ?? sorting?.continues?.exec(allBefore))?.[0] ?? '';
  }

  private part(part: unknown, before: string): Stretch {
    const { language } = this;
    if (part instanceof TextQuery) return this.fragment(part);
    if (part instanceof TextClause)
      return part.kind === 'where' ? this.where(part.conditions) : this.paging();
    if (part instanceof Marker && !part.is('value')) {
      const condition = this.condition(this.outline(part));
      return (job, output) => this.print(condition(job), output) ?? language.always;
    }
    if (part instanceof Marker && part.is('value')) {
      const site = this.declarations.value(part, placeIn('query', true), ONE_VALUE);
      return ({ holes }, output) => {
        const test = holes[site] as Test | undefined;
        if (!test) throw paramError(part.name, 'required', 'is required');
        return language.value(test.values[0]!, test, output);
      };
    }
    const isValue =
      ['string', 'boolean'].includes(typeof part) || Number.isFinite(part) || part instanceof Date;
    if (!isValue)
      throw new TemplateError(`What follows "${before.slice(-30)}" is no placeholder, fragment or value`);
    const fixed = toJson(part as Value);
    const type = part instanceof Date ? 'datetime' : typeof part === 'number' ? 'number' : 'any';
    return (_job, output) => language.value(fixed, { type }, output);
  }

  private outline(part: unknown): Outline {
    const fixed = (fragment: unknown) => {
      if (!(fragment instanceof TextQuery))
        throw new TemplateError('A condition must be a placeholder or a tagged fragment');
      return this.fragment(fragment);
    };
    if (!(part instanceof Marker)) return { kind: 'native', content: fixed(part) };
    const outline = this.declarations.condition(part, placeIn('where'), fixed);
    if (!this.language.not && negatesFixed(outline))
      throw part.error(`negates a fragment, and ${this.language.name} has no NOT`);
    return outline;
  }

  private condition(outline: Outline): (job: Job) => Condition | undefined {
    return (job) =>
      fillOutline(outline, job.holes, (stretch) => (output: Output) => (stretch as Stretch)(job, output));
  }

  private print(condition: Condition | undefined, output: Output): string | undefined {
    return condition && printCondition(condition, this.language, output);
  }

  private where(conditions: readonly unknown[]): Stretch {
    const { where, always } = this.language;
    const each = conditions.map((part) => this.condition(this.outline(part)));
    return (job, output) => {
      const texts = each.flatMap((condition) => this.print(condition(job), output) ?? []);
      if (where === undefined) return texts.length > 1 ? `(${texts.join(' AND ')})` : (texts[0] ?? always);
      return texts.length > 0 ? `${where} ${texts.join(' AND ')}` : '';
    };
  }

  private sorts(markers: readonly Marker[], keyword: string, fixedFollow: boolean): Stretch {
    const sorting = this.language.sorting!;
    const { fields, pick } = declareSorts(markers, this.declarations, sorting.accepts);
    if (fields.length === 0) throw markers[0]!.error(`has nothing that ${this.language.name} can sort by`);
    return ({ sorts }) => {
      const list = pick(sorts).map(sorting.print).join(', ');
      if (fixedFollow) return `${keyword}${list}${list && ', '}`;
      return list && keyword + list;
    };
  }

  /** A count has been read as digits, and is printed: not every version takes a parameter here. */
  private count(marker: Marker<NamedMark>, keyword: string): Stretch {
    const count = asRowCount(marker, this.language.limiting!.least(keyword));
    const site = this.declarations.value(count, placeIn('limit'), ONE_VALUE);
    return ({ holes }) => (holes[site] ? keyword + String((holes[site] as Test).values[0]) : '');
  }

  private paging(): Stretch {
    const { limiting, name } = this.language;
    const { settings } = this.declarations;
    if (!limiting) throw new TemplateError(`paging() cannot be used: ${name} has no limits`);
    this.pages = true;
    return ({ paging }) => {
      const { from, size } = windowOf(paging, settings);
      const text = limiting.page(from, size);
      if (text === undefined)
        throw paramError(settings.keys.page, 'not_allowed', `must be 1: ${name} cannot skip rows`);
      return text;
    };
  }
}
