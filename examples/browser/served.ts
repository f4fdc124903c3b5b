// What the page of each report shows. A bare template would do too.
import type { Knex } from 'knex';
import type { ServedReport } from 'knex-grinder/server';
import { categories, reviews, sales, shareOfSales, stores, trends } from '../reports.js';

export function servedReports(db: Knex) {
  return {
    share: {
      template: shareOfSales(db),
      title: 'Share of sales',
      description: 'Each store’s part of all sales in the chosen period and categories.',
      labels: { name: 'Store', total: 'Sales', share: 'Share (%)' },
      totals: { total: 'sum' },
      chart: { type: 'bar', x: 'name', y: 'share' },
    },
    categories: {
      template: categories(db),
      description: 'Orders and revenue by category.',
      totals: { orders: 'sum', revenue: 'sum' },
      chart: { type: 'bar', x: 'category', y: 'revenue' },
    },
    sales: {
      template: sales(db),
      description: 'Every sale, with a search box and a filter language.',
      labels: { sold_on: 'Date' },
      totals: { amount: 'sum' },
      facets: ['region', 'category'],
    },
    trends: {
      template: trends(db),
      description: 'One query. The request chooses its period, its groups and its measures.',
      labels: { largest: 'Largest sale', average: 'Average sale' },
      totals: { revenue: 'sum', orders: 'sum', largest: 'overall', average: 'overall', stores: 'overall' },
      chart: { type: 'line' },
      compare: 'sold_on',
      // A period with no sales has no average and no largest sale.
      series: { fill: { revenue: 0, orders: 0, stores: 0 } },
    },
    stores: {
      template: stores(db),
      description: 'Stores that have made a sale like this one.',
      labels: { name: 'Store', total: 'All its sales' },
      totals: { total: 'sum' },
      facets: ['region'],
      chart: { type: 'bar', x: 'name', y: 'total' },
    },
    reviews: {
      template: reviews(db),
      description: 'A full-text search, with the best matches first. Try: lamps -late',
      labels: { body: 'Review', name: 'Store' },
      facets: ['region'],
    },
  } satisfies Record<string, ServedReport>;
}
