// Sales with an empty February and an empty November, and the tables that dashboards join to them.
const SALES = [
  [1, 1, 1, 'a', 15, '2024-10-04'],
  [2, 2, 2, 'b', 25, '2024-10-19'],
  [3, 1, 1, 'a', 10, '2024-12-10'],
  [4, 3, 2, 'c', 70, '2024-12-21'],
  [5, 1, 1, 'a', 20, '2025-01-01'],
  [6, 2, 2, 'b', 30, '2025-01-20'],
  [7, 4, 1, 'b', 35, '2025-01-25'],
  [8, 1, 2, 'a', 7, '2025-01-31'],
  [9, 1, 1, null, 40, '2025-03-05'],
  [10, 5, 1, 'c', 55, '2025-03-08'],
  [11, 4, 1, 'a', 9, '2025-03-31'],
  [12, 2, 2, 'b', 60, '2025-04-02'],
];

const MONTHS = ['2024-10-01', '2024-11-01', '2024-12-01', '2025-01-01', '2025-02-01', '2025-03-01'];

const TABLES = {
  sale: [
    'id int primary key, buyer int, store int, kind varchar(9), amount int, day date, at TIME',
    SALES.map((row) => [...row, `${row.at(-1)} 02:00:00`]),
  ],
  buyer: [
    'id int primary key, name varchar(9), country varchar(9), joined date',
    [
      [1, 'Ann', 'UK', '2024-10-02'],
      [2, 'Bob', 'US', '2024-10-12'],
      [3, 'Cy', 'UK', '2024-12-02'],
      [4, 'Di', 'US', '2025-01-02'],
      [5, 'Ed', 'UK', '2025-03-02'],
    ],
  ],
  store: [
    'id int primary key, name varchar(9)',
    [
      [1, 'Mill'],
      [2, 'Quay'],
      [3, 'Dock'],
    ],
  ],
  refund: [
    'sale int, amount int, day date',
    [
      [3, 4, '2024-12-15'],
      [5, 5, '2025-01-09'],
      [6, 6, '2025-01-29'],
    ],
  ],
  budget: [
    'mon varchar(10), target int, owner int',
    MONTHS.map((month, i) => [month, 100 + 10 * i, 1 + (i % 3)]),
  ],
  kind_budget: [
    'mon varchar(10), kind varchar(9), target int',
    MONTHS.flatMap((month, i) => ['a', 'b'].map((kind, j) => [month, kind, 50 + 10 * i + j])),
  ],
  calendar: ['mon varchar(10), day date', MONTHS.map((month) => [month, month])],
  dates: [
    'on_day date, half int, month_name varchar(9)',
    SALES.map((row) => row.at(-1)).map((day) => [day, day.slice(8) > '15' ? 2 : 1, `M${day.slice(5, 7)}`]),
  ],
  summary: [
    'day date, store int, total int',
    [
      ['2024-10-01', 1, 15],
      ['2024-10-01', 2, 25],
      ['2025-01-01', 1, 55],
      ['2025-01-01', 2, 37],
      ['2025-03-01', 1, 104],
    ],
  ],
};

export async function dashboardTables(db, { name }) {
  for (const [table, [columns, rows]] of Object.entries(TABLES)) {
    await db.raw(
      `create table ${table} (${columns.replace('TIME', name === 'postgres' ? 'timestamp' : 'datetime')})`,
    );
    const names = columns.split(', ').map((column) => column.split(' ')[0]);
    await db(table).insert(rows.map((row) => Object.fromEntries(names.map((key, i) => [key, row[i]]))));
  }
}
