import type { Knex } from 'knex';
import type { Template } from 'knex-grinder';
import { categories, sales, shareOfSales } from '../reports.js';

export type Row = Record<string, unknown>;

export interface Dataset {
  name: string;
  title: string;
  summary: string;
  report: Template;
  columns: Record<string, { label: string; decimals?: number }>;
  chart: { label: string; value: string };
}

export function datasetsOf(db: Knex): Dataset[] {
  return [
    {
      name: 'share',
      title: 'Share of sales',
      summary: 'Each store’s part of all sales in the chosen period and categories.',
      report: shareOfSales(db),
      columns: {
        name: { label: 'Store' },
        region: { label: 'Region' },
        total: { label: 'Sales', decimals: 0 },
        share: { label: 'Share (%)', decimals: 2 },
      },
      chart: { label: 'name', value: 'share' },
    },
    {
      name: 'categories',
      title: 'Categories',
      summary: 'Orders and revenue by category.',
      report: categories(db),
      columns: {
        category: { label: 'Category' },
        orders: { label: 'Orders', decimals: 0 },
        revenue: { label: 'Revenue', decimals: 0 },
      },
      chart: { label: 'category', value: 'revenue' },
    },
    {
      name: 'sales',
      title: 'Sales',
      summary: 'Every sale, with a search box and a filter language.',
      report: sales(db),
      columns: {
        sold_on: { label: 'Date' },
        store: { label: 'Store' },
        category: { label: 'Category' },
        amount: { label: 'Amount', decimals: 0 },
      },
      chart: { label: 'store', value: 'amount' },
    },
  ];
}
