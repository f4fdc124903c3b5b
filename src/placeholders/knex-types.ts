// Every entry point has placeholders, and a program for a search engine need not have Knex.
/* eslint-disable @typescript-eslint/ban-ts-comment */

/** @ts-ignore */
import type { Knex } from 'knex';
import type { IfInstalled } from '../if-installed.js';

export type { Knex };

/** What a placeholder has to be for Knex to take it. */
export type KnexRaw = IfInstalled<Knex.Raw, { readonly isRawInstance: true }>;

/** What makes Knex's `select()` add `Columns` to the row type, and not the members of a `Raw`. */
export type KnexColumns<Columns extends object> = IfInstalled<
  Omit<Knex.Ref<string, Columns>, keyof Knex.Raw>,
  unknown
>;

/** SQL that Knex builds. */
export type KnexExpression = IfInstalled<Knex.Raw | Knex.QueryBuilder | Knex.QueryCallback, never>;
