import type { Comparison } from '../../conditions/condition.js';
import { fillWritten, type WrittenCondition } from '../../conditions/written-condition.js';
import type { Declarations } from '../../contract/declarations.js';
import { asRowCount, ONE_VALUE } from '../../contract/value-predicates.js';
import { paramError, TemplateError } from '../../errors.js';
import { Marker, type NamedMark } from '../../placeholders/marker.js';
import type { PageRequest } from '../../request/paging.js';
import type { PlacedRequest } from '../../request/parsed-request.js';
import { windowOf } from '../paging.js';
import { withRanges } from '../ranges.js';
import { siteContextIn } from '../target-template.js';
import { TextClause, TextQuery } from './fragment.js';
import type { Language, PrintContext, ValueSyntax } from './language.js';
import { printCondition } from './print.js';
import { declareSorts } from './sorts.js';
import { analyseValue, comparedBySigns, isFixedValue } from './values.js';

export interface PagedRequest extends PlacedRequest {
  readonly paging: PageRequest;
}

/** A piece of the query, analysed once. It prints itself for a request. */
export type Printer = (request: PagedRequest, context: PrintContext) => string;

const COMMA = /^\s*,\s*/;

/** What a dropped keyword leaves. Without its line break, a comment before it would swallow the next clause. */
const leftOf = (keyword: string) => (/[\n\r]/.test(keyword) ? '\n' : '');

function negatesFixed(written: WrittenCondition<Printer>, negated = false): boolean {
  if (written.kind === 'not') return negatesFixed(written.part, !negated);
  if (written.kind === 'choice') return written.options.some((option) => negatesFixed(option, negated));
  return 'parts' in written
    ? written.parts.some((part) => negatesFixed(part, negated))
    : negated && written.kind === 'native';
}

/** Analyses the fragments of one template. */
export class TextAnalyser {
  pages = false;
  private readonly valueSyntax: ValueSyntax;

  constructor(
    private readonly language: Language,
    private readonly declarations: Declarations<string>,
  ) {
    this.valueSyntax = language.valueSyntax ?? comparedBySigns(language);
  }

  fragment({ language, texts, parts }: Omit<TextQuery, 'parts'> & { parts: readonly unknown[] }): Printer {
    if (language !== this.language)
      throw new TemplateError(`A fragment of ${language.name} cannot stand in ${this.language.name}`);
    const printers: Printer[] = [];
    const rest = [...texts];
    for (let i = 0; i < parts.length; i++) {
      const part: unknown = parts[i];
      const keyword = this.keywordBefore(part, rest[i]!, texts.slice(0, i + 1).join('x'));
      const isValue = part instanceof Marker ? part.is('value') && !keyword : isFixedValue(part);
      const opening = isValue ? (this.valueSyntax.before.exec(rest[i]!)?.[0] ?? '') : keyword;
      const before = rest[i]!.slice(0, rest[i]!.length - opening.length);
      printers.push(() => (part instanceof TextClause ? before + leftOf(keyword) : before));
      if (isValue) {
        const closing = this.valueSyntax.after.exec(rest[i + 1]!)?.[0] ?? '';
        rest[i + 1] = rest[i + 1]!.slice(closing.length);
        const edgesIn = analyseValue(part, this.declarations);
        printers.push((request, context) =>
          this.valueSyntax.print(edgesIn(request), opening, closing, context),
        );
      } else if (!(part instanceof Marker) || !keyword) printers.push(this.part(part, before));
      else if (part.is('value')) printers.push(this.count(part, keyword));
      else {
        const markers = [part];
        while (parts[i + 1] instanceof Marker && /^\s*,\s*$/.test(rest[i + 1]!))
          markers.push(parts[++i] as Marker);
        const fixedFollow = COMMA.test(rest[i + 1]!) && !COMMA.test(keyword);
        if (fixedFollow) rest[i + 1] = rest[i + 1]!.replace(COMMA, '');
        printers.push(this.sorts(markers, keyword, fixedFollow));
      }
    }
    printers.push(() => rest.at(-1)!);
    return (request, context) => printers.map((printer) => printer(request, context)).join('');
  }

  /** The end of the text before a part, if that has to drop out with it. */
  private keywordBefore(part: unknown, text: string, allBefore: string): string {
    const { sorting, limiting, separator } = this.language;
    if (part instanceof TextClause) return separator?.exec(text)?.[0] ?? '';
    if (!(part instanceof Marker)) return '';
    if (part.is('value')) return limiting?.opens.exec(text)?.[0] ?? '';
    return (sorting?.opens.exec(text) ?? sorting?.continues?.exec(allBefore))?.[0] ?? '';
  }

  private part(part: unknown, before: string): Printer {
    const { language } = this;
    if (part instanceof TextQuery) return this.fragment(part);
    if (part instanceof TextClause)
      return part.kind === 'where' ? this.where(part.conditions) : this.paging();
    if (!(part instanceof Marker))
      throw new TemplateError(
        `What follows "${before.slice(-30)}" is not a placeholder, a fragment or a value`,
      );
    const conditions = this.conditions([part]);
    return (request, context) => conditions(request, context)[0] ?? language.always;
  }

  private written(part: unknown): WrittenCondition<Printer> {
    const fixed = (fragment: unknown) => {
      if (!(fragment instanceof TextQuery))
        throw new TemplateError('A condition must be a placeholder or a tagged fragment');
      return this.fragment(fragment);
    };
    if (!(part instanceof Marker)) return { kind: 'native', content: fixed(part) };
    const written = this.declarations.condition(part, siteContextIn('where'), fixed);
    if (!this.language.not && negatesFixed(written))
      throw part.error(`negates a fragment, and ${this.language.name} has no NOT`);
    return written;
  }

  /** Prints those of some conditions that remain. They are joined by AND. */
  private conditions(parts: readonly unknown[]): (request: PagedRequest, context: PrintContext) => string[] {
    const { language } = this;
    const written = parts.map((part) => this.written(part));
    return (request, context) => {
      const defer = (printer: Printer) => (inner: PrintContext) => printer(request, inner);
      const filled = written.map((one) => fillWritten(one, request.bySite, defer));
      const { ranges } = language;
      const ready = ranges ? withRanges(filled, { expand: ranges.expand, limits: context.limits }) : filled;
      return ready.flatMap((condition) => (condition ? printCondition(condition, language, context) : []));
    };
  }

  private where(parts: readonly unknown[]): Printer {
    const { where, always } = this.language;
    const conditions = this.conditions(parts);
    return (request, context) => {
      const texts = conditions(request, context);
      if (where === undefined) return texts.length > 1 ? `(${texts.join(' AND ')})` : (texts[0] ?? always);
      return texts.length > 0 ? `${where} ${texts.join(' AND ')}` : '';
    };
  }

  private sorts(markers: readonly Marker[], keyword: string, fixedFollow: boolean): Printer {
    const sorting = this.language.sorting!;
    const { fields, pick } = declareSorts(markers, this.declarations, sorting.accepts);
    if (fields.length === 0) throw markers[0]!.error(`has nothing that ${this.language.name} can sort by`);
    return ({ sorts }) => {
      const list = pick(sorts).map(sorting.print).join(', ');
      if (fixedFollow) return `${keyword}${list}${list && ', '}`;
      return list ? keyword + list : leftOf(keyword);
    };
  }

  /** A count has been parsed as digits, and is printed: not every version takes a parameter here. */
  private count(marker: Marker<NamedMark>, keyword: string): Printer {
    const count = asRowCount(marker, this.language.limiting!.least(keyword));
    const site = this.declarations.value(count, siteContextIn('limit'), ONE_VALUE);
    return ({ bySite }) =>
      bySite[site] ? keyword + String((bySite[site] as Comparison).values[0]) : leftOf(keyword);
  }

  private paging(): Printer {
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
