/** Spellings of a request to the stores, each with the ids that it finds. */
export const QUERIES = [
  ...[
    'id=1&id=3',
    'id[]=1&id[]=3',
    'id%5B0%5D=1&id%5B7%5D=3',
    'id=1&id[]=3',
    'id_in=1,3',
    'id[in]=1,3',
    'filter[id][in][]=1&filter[id][in][]=3',
  ].map((query) => [query, [1, 3]]),
  ...[
    'staff_gt=7',
    'staff[gt]=7',
    'filter[staff_gt]=7',
    'filter[staff][gt]=7',
    'staff_between[start]=8&staff_between[end]=',
    'staff[start]=8',
  ].map((query) => [query, [1, 5]]),
  [Array.from({ length: 30 }, (_, i) => `id_in[]=${i + 5}`).join('&'), [5, 6]],
  [Array.from({ length: 30 }, (_, i) => `id_in[${i * 100}]=${i + 5}`).join('&'), [5, 6]],
  [
    'filter[or][0][and][0][not][or][0][id][gt]=1&filter[or][1][id][in][]=5&filter[or][1][id][in][]=6',
    [1, 5, 6],
  ],
  ['g[0][c][0][a][0][name]=name&g[0][c][0][p]=start&g[0][c][0][v][0][value]=m', [3, 4]],
  ['open_true=0&open_true=1&name=&order=', [1, 3, 5]],
];
