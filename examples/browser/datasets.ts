import type { Knex } from 'knex';
import type { Template } from 'knex-grinder';
import { categories, reviews, sales, shareOfSales, stores, trends } from '../reports.js';

export type Row = Record<string, unknown>;

export interface Dataset {
  name: string;
  title: string;
  summary: string;
  report: Template;
  /** `total` is the aggregate under a column. A column that is an option of a choice is shown if it is chosen. */
  columns: Record<string, { label: string; decimals?: number; total?: 'sum' | 'overall' }>;
  /** Bars for the page's rows, or lines over the period that the request chose. `over` is the field of its range. */
  chart: { label: string; value: string } | { over: string };
  /** The fields whose checkboxes show how many rows they would give. */
  facets?: string[];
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
        orders: { label: 'Orders', decimals: 0, total: 'sum' },
        revenue: { label: 'Revenue', decimals: 0, total: 'sum' },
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
        amount: { label: 'Amount', decimals: 0, total: 'sum' },
      },
      chart: { label: 'store', value: 'amount' },
      facets: ['region', 'category'],
    },
    {
      name: 'trends',
      title: 'Trends',
      summary: 'One query. The request chooses its period, its groups and its measures.',
      report: trends(db),
      columns: {
        day: { label: 'Day' },
        week: { label: 'Week' },
        month: { label: 'Month' },
        quarter: { label: 'Quarter' },
        region: { label: 'Region' },
        category: { label: 'Category' },
        revenue: { label: 'Revenue', decimals: 0, total: 'sum' },
        orders: { label: 'Orders', decimals: 0, total: 'sum' },
        largest: { label: 'Largest sale', decimals: 0, total: 'overall' },
        average: { label: 'Average sale', decimals: 2, total: 'overall' },
        stores: { label: 'Stores', decimals: 0, total: 'overall' },
      },
      chart: { over: 'sold_on' },
    },
    {
      name: 'stores',
      title: 'Stores',
      summary: 'Stores that have made a sale like this one.',
      report: stores(db),
      columns: {
        name: { label: 'Store' },
        region: { label: 'Region' },
        total: { label: 'All its sales', decimals: 0, total: 'sum' },
      },
      chart: { label: 'name', value: 'total' },
      facets: ['region'],
    },
    {
      name: 'reviews',
      title: 'Reviews',
      summary: 'A full-text search, with the best matches first. Try: lamps -late',
      report: reviews(db),
      columns: {
        title: { label: 'Title' },
        body: { label: 'Review' },
        name: { label: 'Store' },
        stars: { label: 'Stars', decimals: 0 },
      },
      chart: { label: 'name', value: 'stars' },
      facets: ['region'],
    },
  ];
}
