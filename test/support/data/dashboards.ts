// Reports as people write them for dashboards. `{month day}` is a period, and `{range day}` the request's range.
// `groups` and `period` say what the columns mean. With `asks`, the query does not settle that, and they are passed as options.
// `refuses` names the methods that cannot answer, and `only` the databases that take the SQL.
const MONTHLY = 'select {month day} as mon, sum(amount) as total from sale where {range day} group by 1';
const BY_KIND =
  'select {month day} as mon, kind, sum(amount) as total from sale where {range day} group by 1, 2';
const BY_STORE =
  'select {month day} as mon, store, sum(amount) as total from sale where {range day} group by 1, 2';
const STORES = 'select store, sum(amount) as total from sale where {range day} group by store';
const KINDS = 'select kind, sum(amount) as total from sale where {range day} group by kind';
const REFUNDS = 'select {month day} as mon, sum(amount) as back from refund where {range day} group by 1';
const COHORTS = 'select buyer, min({month day}) as cohort from sale group by buyer';
const FORECAST = `with recursive r (mon, step, total, added) as (
  select {month day}, 0, sum(amount), 0::bigint from sale where {range day} and extract(month from day) in (1, 10) group by 1
  union all select to_char(mon::date + interval '1 month', 'YYYY-MM-01'), step + 1, total * 2, total from r where step < 1
)`;

const overTime = (sql, groups, more) => ({ sql, groups, period: 'mon', ...more });
const byGroup = (sql, groups, more) => ({ sql, groups, ...more });
const ASKS = { asks: true };

export const DASHBOARDS = {
  // Retention and cohorts
  'buyers by first month': overTime(
    `with c as (${COHORTS}) select {month s.day} as mon, c.cohort, count(distinct s.buyer) as n
     from sale s join c on c.buyer = s.buyer where {range s.day} group by 1, 2`,
    ['cohort'],
  ),
  'buyers by the month that they joined, which is selected first': overTime(
    `select {month b.joined} as cohort, {month s.day} as mon, count(*) as n
     from sale s join buyer b on b.id = s.buyer where {range s.day} group by 1, 2`,
    ['cohort'],
  ),
  'the age of a cohort beside its month': overTime(
    `with r as (select {month s.day} as mon, {month b.joined} as cohort, s.buyer from sale s join buyer b on b.id = s.buyer where {range s.day}),
     aged as (select mon, cohort, case when mon = cohort then 0 else 1 end as age, buyer from r)
     select mon, cohort, age, count(distinct buyer) as n from aged group by mon, cohort, age`,
    ['cohort'],
  ),
  'new buyers, by the least of their periods': overTime(
    `select mon, count(*) as n from (select buyer, min({month day}) as mon from sale where {range day} group by buyer) f group by mon`,
    [],
  ),
  'new or returning, by two periods': overTime(
    `select {month s.day} as mon, case when {month s.day} = {month b.joined} then 'new' else 'old' end as sort, count(*) as n
     from sale s join buyer b on b.id = s.buyer where {range s.day} group by 1, 2`,
    ['sort'],
  ),
  'new or returning, by an outer join': overTime(
    `with c as (${COHORTS}) select {month s.day} as mon, case when c.cohort is null then 'old' else 'new' end as sort, count(*) as n
     from sale s left join c on c.buyer = s.buyer and c.cohort = {month s.day} where {range s.day} group by 1, 2`,
    ['sort'],
  ),
  'new or returning, by EXISTS': overTime(
    `select mon, sort, count(*) as n from (select {month s.day} as mon,
     case when exists (select 1 from sale p where p.buyer = s.buyer and p.day < s.day) then 'old' else 'new' end as sort
     from sale s where {range s.day}) x group by mon, sort`,
    ['sort'],
  ),
  'first-month sales by country': overTime(
    `select {month s.day} as mon, b.country, count(*) as n from sale s
     join buyer b on b.id = s.buyer and {month b.joined} = {month s.day} where {range s.day} group by 1, 2`,
    ['country'],
  ),
  'buyers by their number of sales': overTime(
    `select mon, n, count(*) as buyers from (select {month day} as mon, buyer, count(*) as n from sale where {range day} group by 1, 2) b group by mon, n`,
    ['n'],
  ),

  'the last month of each store': byGroup(
    `select store, max({month day}) as last, count(*) as n from sale where {range day} group by store`,
    ['store'],
  ),
  'months since joining, beside the cohort': overTime(
    `select {month b.joined} as cohort, {month s.day} as mon, {number s.day} - {number b.joined} as age, count(*) as n
     from sale s join buyer b on b.id = s.buyer where {range s.day} group by 1, 2, 3`,
    ['cohort'],
  ),

  // Funnels
  'a funnel in columns': overTime(
    `select {month s.day} as mon, count(*) as sold, count(r.sale) as refunded, sum(case when s.amount > 20 then 1 else 0 end) as large
     from sale s left join refund r on r.sale = s.id where {range s.day} group by 1`,
    [],
  ),
  'a funnel in rows': overTime(
    `select {month day} as mon, 'sold' as step, count(*) as n from sale where {range day} group by 1
     union all select {month day}, 'refunded', count(*) from refund where {range day} group by 1`,
    ['step'],
  ),
  'a funnel of subqueries': byGroup(
    `select (select count(*) from sale where {range day}) as sold, coalesce((select sum(amount) from refund where {range day}), 0) as back`,
    [],
  ),
  'a funnel of CTEs': byGroup(
    `with a as (select count(*) as n from sale where {range day}) select 'sold' as step, (select n from a) as n`,
    ['step'],
  ),
  'arms that pad each other': overTime(
    `select {month day} as mon, 0 as back, sum(amount) as sold from sale where {range day} group by 1
     union all select {month day}, sum(amount), 0 from refund where {range day} group by 1`,
    [],
    { refuses: ['compare'] },
  ),
  'padded arms, summed': overTime(
    `select mon, sum(sold) as sold, sum(back) as back from (select {month day} as mon, amount as sold, 0 as back from sale where {range day}
     union all select {month day}, 0, amount from refund where {range day}) u group by mon`,
    [],
  ),
  'a period of a union': overTime(
    `select {month day} as mon, what, sum(amount) as total from (select day, 'in' as what, amount from sale where {range day}
     union all select day, 'out', amount from refund where {range day}) u group by 1, 2`,
    ['what'],
  ),
  'sales beside refunds': overTime(
    `with a as (${MONTHLY}), r as (${REFUNDS}) select a.mon, total, back, total - coalesce(back, 0) as net from a left join r on r.mon = a.mon`,
    [],
  ),
  'the month of either side': overTime(
    `with a as (${MONTHLY}), r as (${REFUNDS}) select coalesce(r.mon, a.mon) as mon, total, back from a left join r on r.mon = a.mon`,
    [],
  ),
  'both months, the missing one first': overTime(
    `with a as (${MONTHLY}), r as (${REFUNDS}) select r.mon as refund_mon, a.mon, total from a left join r on r.mon = a.mon`,
    [],
  ),
  'a join with USING and a star': overTime(
    `with a as (${MONTHLY}), r as (${REFUNDS}) select * from a left join r using (mon)`,
    [],
  ),

  // Running totals
  'a running total': overTime(
    `with a as (${BY_KIND}) select mon, kind, total, sum(total) over (partition by kind order by mon) as so_far from a`,
    ['kind'],
  ),
  'a running total by a join': overTime(
    `with a as (${MONTHLY}) select a.mon, a.total, sum(b.total) as so_far from a join a b on b.mon <= a.mon group by a.mon, a.total`,
    [],
  ),
  'a running total by a subquery': overTime(
    `with a as (${MONTHLY}) select mon, coalesce((select sum(b.total) from a b where b.mon <= a.mon), 0) as so_far from a`,
    [],
  ),
  'up or down': overTime(
    `with a as (${MONTHLY}) select mon, case when total > lag(total) over (order by mon) then 'up' else 'down' end as trend from a`,
    [],
  ),
  'an opening balance': byGroup(
    `select kind, sum(case when day < :from then amount else 0 end) as opening,
     sum(case when day between :from and :until then amount else 0 end) as added from sale group by kind`,
    ['kind'],
  ),

  // Shares
  'a share by a window': overTime(
    `with a as (${BY_KIND}) select mon, kind, round(100.0 * total / sum(total) over (partition by mon)) as share from a`,
    ['kind'],
  ),
  "a share of the month's total": overTime(
    `with a as (${BY_KIND}), t as (${MONTHLY}) select a.mon, a.kind, t.total as whole, round(100.0 * a.total / t.total) as share from a join t on t.mon = a.mon`,
    ['kind'],
  ),
  "the month's total in GROUP BY": overTime(
    `with t as (${MONTHLY}) select t.mon, s.kind, t.total as whole, sum(s.amount) as part
     from sale s join t on t.mon = {month s.day} where {range s.day} group by t.mon, s.kind, t.total`,
    ['kind'],
  ),
  'the grand total in GROUP BY': byGroup(
    `select kind, t.whole, sum(amount) as part from sale cross join (select sum(amount) as whole from sale where {range day}) t
     where {range day} group by kind, t.whole`,
    ['kind'],
  ),
  'DISTINCT over a report': byGroup(`with a as (${KINDS}) select distinct kind, total from a`, ['kind']),

  // Budgets
  'a budget by month': overTime(
    `with a as (${MONTHLY}) select a.mon, total, target from a left join budget b on b.mon = a.mon`,
    [],
    ASKS,
  ),
  'a budget in GROUP BY': overTime(
    `select {month s.day} as mon, b.target, sum(s.amount) as total from sale s join budget b on b.mon = {month s.day} where {range s.day} group by 1, 2`,
    [],
    ASKS,
  ),
  'a budget by month and kind': overTime(
    `with a as (${BY_KIND}) select a.mon, a.kind, total, b.target from a left join kind_budget b on b.mon = a.mon and b.kind = a.kind`,
    ['kind'],
    ASKS,
  ),
  "the owner of the month's budget": overTime(
    `with a as (${MONTHLY}) select a.mon, total, u.name from a join budget b on b.mon = a.mon join buyer u on u.id = b.owner`,
    [],
    ASKS,
  ),
  'the gap to a budget': overTime(
    `with a as (${MONTHLY}) select a.mon, total - target as gap from a left join budget b on b.mon = a.mon`,
    [],
  ),
  'a budget in an aggregate': overTime(
    `select {month s.day} as mon, s.kind, sum(s.amount) as total, max(b.target) as target
     from sale s join budget b on b.mon = {month s.day} where {range s.day} group by 1, 2`,
    ['kind'],
  ),
  'a budget in a subquery': overTime(
    `with a as (${MONTHLY}) select mon, total, (select target from budget b where b.mon = a.mon) as target from a`,
    [],
  ),
  'all columns of the budget': overTime(
    `with a as (${MONTHLY}) select b.*, total from a join budget b on b.mon = a.mon`,
    [],
  ),
  'a budget in a NATURAL JOIN': overTime(
    `with a as (${MONTHLY}) select mon, total, target from a natural join budget`,
    [],
    ASKS,
  ),
  'a budget in a subquery that is grouped by': overTime(
    `select mon, target, sum(amount) as total from (select {month s.day} as mon, amount,
     (select target from budget b where b.mon = {month s.day}) as target from sale s where {range s.day}) x group by 1, 2`,
    [],
  ),
  'a summed budget': overTime(
    `with a as (${BY_KIND}), b as (select mon, kind, sum(target) as target from kind_budget group by mon, kind)
     select a.mon, a.kind, b.kind as planned, total, target from a left join b on b.mon = a.mon and b.kind = a.kind`,
    ['kind'],
  ),
  'budget first, then sales': overTime(
    `with a as (select {month day} as mon, sum(amount) as total from sale group by 1)
     select b.mon, target, total from budget b left join a on a.mon = b.mon where b.mon between :from and :until`,
    [],
  ),
  'months over budget': overTime(
    `with a as (${MONTHLY}) select a.mon, total from a join budget b on b.mon = a.mon and a.total > b.target - 50`,
    [],
    { refuses: ['series', 'compare'] },
  ),

  // Top N
  'the top kind and the others, by month': overTime(
    `with top as (select kind from sale group by kind order by sum(amount) desc limit 1)
     select {month s.day} as mon, coalesce(top.kind, 'other') as kind, sum(amount) as total
     from sale s left join top on top.kind = s.kind where {range s.day} group by 1, 2`,
    ['kind'],
  ),
  'the top two and the others, by rank': byGroup(
    `with a as (${KINDS}), r as (select kind, total, rank() over (order by total desc) as place from a)
     select case when place <= 2 then kind else 'other' end as name, sum(total) as total from r group by 1`,
    ['name'],
  ),
  'a total row': byGroup(`with a as (${KINDS}) select * from a union all select 'all', sum(total) from a`, [
    'kind',
  ]),
  'the best buyer of each store': byGroup(
    `with a as (select store, max(buyer) as best from sale where {range day} group by store)
     select a.store, b.name from a join buyer b on b.id = a.best`,
    ['store'],
    ASKS,
  ),

  // Labels, calendars and lookups
  'a label of the month': overTime(
    `select {month day} as mon, {label day} as label, sum(amount) as total from sale where {range day} group by 1, 2`,
    [],
  ),
  'a label that is cut from the period': overTime(
    `with a as (${BY_KIND}) select mon, substr(mon, 1, 7) as label, kind, total from a`,
    ['kind'],
  ),
  'weekdays in each month': overTime(
    `select {month day} as mon, {weekday day} as wd, count(*) as n from sale where {range day} group by 1, 2`,
    ['wd'],
  ),
  'before and after a launch': overTime(
    `select {month day} as mon, case when day < '2025-01-15' then 'before' else 'after' end as stage, count(*) as n
     from sale where {range day} group by 1, 2`,
    ['stage'],
  ),
  'a function of a group': byGroup(
    `select {capital kind} as name, sum(amount) as total from sale where {range day} group by kind`,
    ['name'],
  ),
  "a store's name beside its id": overTime(
    `with a as (select {month day} as mon, store, sum(amount) as total from sale where {range day} group by 1, 2)
     select mon, a.store, st.name, (select count(*) from buyer) - total as rest, total from a join store st on st.id = a.store`,
    ['store', 'name'],
  ),
  "a store's name from a subquery": overTime(
    `select {month day} as mon, store, (select name from store st where st.id = sale.store) as name, sum(amount) as total
     from sale where {range day} group by 1, 2`,
    ['store', 'name'],
  ),
  'a name in an aggregate, by an id that is not selected': overTime(
    `select {month s.day} as mon, max(b.name) as name, sum(amount) as total from sale s join buyer b on b.id = s.buyer where {range s.day} group by 1, b.id`,
    ['name'],
    ASKS,
  ),
  'every store, sold or not': byGroup(
    `select st.name, a.store, case when a.store is null then 'idle' else 'open' end as state, total from store st
     left join (select store, sum(amount) as total from sale where {range day} and amount > 30 and amount < 60 group by store) a on a.store = st.id`,
    ['name'],
  ),
  'a calendar of months for each store': overTime(
    `with a as (select {month day} as mon, store, sum(amount) as total from sale where day between :from and :until group by 1, 2)
     select c.mon, st.name, coalesce(total, 0) as total from calendar c cross join store st
     left join a on a.mon = c.mon and a.store = st.id where c.mon between :from and :until`,
    ['name'],
  ),
  'a calendar joined to the sales': overTime(
    `select {month c.day} as mon, s.kind, sum(s.amount) as total from calendar c join sale s on {month s.day} = c.mon where {range c.day} group by 1, 2`,
    ['kind'],
  ),
  'a table of monthly figures': byGroup(
    `select kind, target from kind_budget where mon between :from and :until and mon in ('2024-12-01', '2025-03-01')`,
    ['kind'],
    ASKS,
  ),

  // Roles that only the rows can show
  'a key with no table name, beside a budget': overTime(
    `select {month s.day} as mon, kind, sum(amount) as total, max(target) as target
     from sale s join budget b on b.mon = {month s.day} where {range s.day} group by 1, 2`,
    ['kind'],
  ),
  'such a key with one value': overTime(
    `select {month s.day} as mon, kind, count(*) as n
     from sale s join budget b on b.mon = {month s.day} where {range s.day} and kind = 'a' group by 1, 2`,
    ['kind'],
  ),
  'such a key and the target, both in GROUP BY': overTime(
    `select {month s.day} as mon, kind, target, count(*) as n
     from sale s join budget b on b.mon = {month s.day} where {range s.day} group by 1, 2, 3`,
    ['kind'],
    ASKS,
  ),
  'a group from a table of dates': overTime(
    `select {month s.day} as mon, d.half, count(*) as n from sale s join dates d on d.on_day = s.day where {range s.day} group by 1, 2`,
    ['half'],
  ),
  'a label from a table of dates': overTime(
    `select {month s.day} as mon, d.month_name, count(*) as n from sale s join dates d on d.on_day = s.day where {range s.day} group by 1, 2`,
    [],
    ASKS,
  ),
  'buyers who had joined by each month': overTime(
    `select {month c.day} as mon, b.country, count(*) as n from calendar c join buyer b on b.joined <= c.day where {range c.day} group by 1, 2`,
    ['country'],
  ),
  'a label from another column of the row': overTime(
    `select {month day} as mon, {label at} as label, sum(amount) as total from sale where {range day} group by 1, 2`,
    [],
    ASKS,
  ),
  'the first letters of a group': overTime(
    `select {month day} as mon, substr(kind, 1, 4) as code, sum(amount) as total from sale where {range day} and amount in (10, 20, 55) group by 1, 2`,
    ['code'],
  ),
  'a table of totals by month and store': overTime(
    `select {month day} as mon, store, total from summary where {range day}`,
    ['store'],
    ASKS,
  ),
  'a UNION that leaves each buyer once': overTime(
    `select {month day} as mon, buyer from sale where {range day} union select {month day}, sale from refund where {range day}`,
    ['buyer'],
    ASKS,
  ),
  'a list of sales': overTime(
    `select {month day} as mon, id, store, amount from sale where {range day}`,
    [],
    {
      refuses: ['compare'],
    },
  ),
  'the buyer of the largest sale, beside GROUP BY': overTime(
    `select {month day} as mon, store, buyer, max(amount) as most from sale where {range day} group by 1, 2`,
    ['store'],
    { ...ASKS, only: ['sqlite'] },
  ),
  'the same with no period': byGroup(
    `select store, buyer, max(amount) as most from sale where {range day} group by store`,
    ['store'],
    { ...ASKS, only: ['sqlite'] },
  ),
  'a name beside the id that is grouped by': overTime(
    `select {month s.day} as mon, b.id, b.name, count(*) as n from sale s join buyer b on b.id = s.buyer where {range s.day} group by 1, 2`,
    ['id', 'name'],
    { only: ['sqlite', 'postgres'] },
  ),

  // What an outer join finds in some periods only
  'a mark for the months that have a refund': overTime(
    `with a as (${MONTHLY}), r as (select distinct {month day} as mon, 1 as had from refund where {range day}) select a.mon, a.total, coalesce(r.had, 0) as had from a left join r on r.mon = a.mon`,
    [],
  ),
  'such a mark by a RIGHT JOIN': overTime(
    `with a as (${MONTHLY}), r as (select {month day} as mon, 1 as had from refund where {range day} group by 1) select a.mon, a.total, r.had from r right join a on r.mon = a.mon`,
    [],
  ),
  'such a mark in GROUP BY': overTime(
    `with r as (select distinct {month day} as mon, 1 as had from refund where {range day}) select {month s.day} as mon, r.had, count(*) as n from sale s left join r on r.mon = {month s.day} where {range s.day} group by 1, 2`,
    [],
  ),
  'a mark for those who bought in the range': byGroup(
    `with a as (select buyer, 'yes' as bought from sale where {range day} group by buyer) select y.name, a.bought from buyer y left join a on a.buyer = y.id`,
    ['name'],
  ),
  'buyers counted by such a mark': byGroup(
    `with a as (select distinct buyer, 1 as bought from sale where {range day}) select coalesce(a.bought, 0) as bought, count(*) as n from buyer y left join a on a.buyer = y.id group by 1`,
    ['bought'],
  ),
  'a mark that has nothing to do with time': overTime(
    `with a as (${BY_STORE}), v as (select id, 'yes' as vip from store where id = 1) select mon, v.vip, total from a left join v on v.id = a.store`,
    ['vip'],
  ),
  'sales counted by a mark for a refund': overTime(
    `select {month day} as mon, coalesce(r.had, 0) as had, count(*) as n from sale s left join (select distinct sale, 1 as had from refund) r on r.sale = s.id where {range day} group by 1, 2`,
    ['had'],
  ),
  'a constant of a report that is joined to a calendar': overTime(
    `with a as (select {month day} as mon, 'EUR' as cur, sum(amount) as total from sale where {range day} group by 1) select c.mon, a.cur, a.total from calendar c left join a on a.mon = c.mon where {range c.day}`,
    [],
  ),
  'a mark from a table that is joined on by the month': overTime(
    `with a as (${MONTHLY}), b as (select mon, 'planned' as st from budget where target > 140) select a.mon, a.total, b.st from a left join b on b.mon = a.mon`,
    [],
    ASKS,
  ),
  'a key beside an id that the join may not find': byGroup(
    `with a as (select s.buyer, y.country, sum(amount) as total from sale s join buyer y on y.id = s.buyer where {range s.day} group by s.buyer, y.country) select y.name, a.country, a.total from buyer y left join a on a.buyer = y.id`,
    ['name'],
    ASKS,
  ),

  // Rows that are written into the query
  'written targets by month': overTime(
    `with a as (${MONTHLY}), v as (select '2025-01-01' as mon, 5 as target union all select '2025-03-01', 6) select a.mon, v.target, total from a left join v on v.mon = a.mon`,
    [],
    { ...ASKS, only: ['postgres', 'sqlite'] },
  ),
  'one written target': overTime(
    `with a as (${MONTHLY}), v as (select '2025-01-01' as mon, 5 as target) select a.mon, v.target, total from a left join v on v.mon = a.mon`,
    [],
    { ...ASKS, only: ['postgres', 'sqlite'] },
  ),
  'written tiers of a total': byGroup(
    `with a as (${KINDS}), v as (select 'low' as tier, 0 as lo, 30 as hi union all select 'high', 31, 999) select a.kind, a.total, v.tier from a left join v on a.total between v.lo and v.hi`,
    ['kind'],
    ASKS,
  ),
  'written tiers in GROUP BY': overTime(
    `with v as (select 'low' as tier, 0 as lo, 30 as hi union all select 'high', 31, 999) select {month day} as mon, v.tier, count(*) as n from sale join v on amount between v.lo and v.hi where {range day} group by 1, 2`,
    ['tier'],
  ),
  'written steps for each month': overTime(
    `with v as (select 'a' as kind, 1 as pos union all select 'b', 2), a as (${BY_KIND}) select c.mon, v.pos, v.kind, a.total from calendar c cross join v left join a on a.kind = v.kind and a.mon = c.mon where {range c.day}`,
    ['pos', 'kind'],
  ),
  'written names of measures, beside a table of totals': overTime(
    `select {month day} as mon, m.metric, case when m.metric = 'x' then total else store end as val from summary cross join (select 'x' as metric union all select 'y') m where store = 1 and {range day}`,
    ['metric'],
  ),

  // Other forms of FROM
  'a join in brackets': overTime(
    `with a as (${BY_STORE}) select a.mon, s.name, a.total from (a join store s on s.id = a.store)`,
    ['name'],
  ),
  'a join in brackets within an outer join': byGroup(
    `with a as (${STORES}), b as (select store, count(*) as n from sale where {range day} group by store) select s.name, a.total, b.n from store s left join (a join b on b.store = a.store) on a.store = s.id`,
    ['name'],
  ),
  'a join in brackets with an alias': overTime(
    `with a as (${BY_STORE}) select j.mon, j.name, j.total from (a join store s on s.id = a.store) j`,
    ['name'],
    { only: ['postgres'] },
  ),
  'a subquery with a list of column names': overTime(
    `select t.mon, t.k, t.x from (${BY_KIND}) as t (mon, k, x)`,
    ['k'],
    { only: ['postgres'] },
  ),
  'a list that names only the first column': byGroup(`select k, total from (${KINDS}) a (k)`, ['k'], {
    only: ['postgres'],
  }),
  'a CTE whose alias has a list of column names': overTime(
    `with a as (${BY_KIND}) select mon, k, t from a as x (mon, k, t)`,
    ['k'],
    { only: ['postgres'] },
  ),
  'TABLE in place of SELECT': overTime(`with a as (${BY_KIND}) table a`, ['kind'], { only: ['postgres'] }),
  'a LATERAL subquery of a measure': byGroup(
    `with a as (${KINDS}) select kind, x.dbl from a cross join lateral (select total * 2 as dbl) x`,
    ['kind'],
    { only: ['postgres'] },
  ),
  'a LATERAL subquery of a group': overTime(
    `with a as (${BY_KIND}) select mon, x.k, total from a cross join lateral (select upper(kind) as k) x`,
    ['k'],
    { only: ['postgres'] },
  ),
  'measures in rows, by a LATERAL union': byGroup(
    `with a as (select kind, sum(amount) as t, count(*) as n from sale where {range day} group by 1) select kind, v.metric, v.val from a cross join lateral (select 'total' as metric, t as val union all select 'count', n) v`,
    ['kind', 'metric'],
    { only: ['postgres'] },
  ),
  'measures in rows, by VALUES': overTime(
    `with a as (select {month day} as mon, sum(amount) as t, count(*) as n from sale where {range day} group by 1) select mon, v.metric, v.val from a cross join lateral (values ('total', t), ('count', n)) v(metric, val)`,
    ['metric'],
    { ...ASKS, only: ['postgres'] },
  ),
  'measures in rows, by json_each': overTime(
    `with a as (select {month day} as mon, sum(amount) as t, count(*) as n from sale where {range day} group by 1) select mon, j.key as metric, j.value as val from a, json_each(json_object('total', t, 'count', n)) j`,
    ['metric'],
    { ...ASKS, only: ['sqlite'] },
  ),
  'measures in rows, by json_table': overTime(
    `with a as (select {month day} as mon, sum(amount) as t, count(*) as n from sale where {range day} group by 1) select mon, j.pos, j.val from a, json_table(json_array(t, n), '$[*]' columns (pos for ordinality, val int path '$')) j`,
    ['pos'],
    { ...ASKS, only: ['mysql'] },
  ),
  'measures in rows, from a whole row': byGroup(
    `with a as (select sum(amount) as t, count(*) as n from sale where {range day}) select key, value from a, jsonb_each_text(to_jsonb(a))`,
    ['key'],
    { ...ASKS, only: ['postgres'] },
  ),
  'a table function of a group': overTime(
    `with a as (${BY_STORE}) select a.mon, tag, a.total from a join store s on s.id = a.store, unnest(array[s.name, 'all' || s.id]) tag`,
    ['tag'],
    { only: ['postgres'] },
  ),
  'a whole row as JSON': byGroup(
    `with a as (${KINDS}) select kind, row_to_json(a)::text as j from a`,
    ['kind'],
    { only: ['postgres'] },
  ),
  'a column that has the name of a CTE': byGroup(
    `with amount as (select avg(amount) as mean from sale where {range day}) select amount, count(*) as n from sale cross join amount where {range day} group by 1`,
    ['amount'],
  ),

  // Rows that are not grouped
  'a list of sales': byGroup(
    `select s.id, name, amount from sale s join buyer b on b.id = s.buyer where {range s.day}`,
    ['id'],
  ),
  'buyers with no refund': byGroup(
    `select buyer from sale where {range day} except select sale from refund`,
    ['buyer'],
  ),
  'buyers from one country, with their names': byGroup(
    `select s.buyer, name from sale s join buyer b on b.id = s.buyer where {range s.day}
     intersect select id, name from buyer where country = 'UK'`,
    ['buyer', 'name'],
  ),
  'buyers and stores of two lists': byGroup(
    `select buyer, store from sale where {range day} union select sale, 1 from refund where {range day}`,
    ['buyer', 'store'],
  ),
  'stored totals that are united': byGroup(
    `select store, total from summary where {range day} and total < 30
     union select store, total from summary where {range day} and total between 30 and 99`,
    ['store'],
    ASKS,
  ),
  'several measures of stored totals': byGroup(
    `select store, total, total * 2 as twice from summary where {range day} and total < 99`,
    ['store'],
    ASKS,
  ),
  'stored totals that are joined on by the column of the range': byGroup(
    `select name, total from calendar c join summary m on m.day = c.day join store t on t.id = m.store
     where {range c.day} and total < 99`,
    ['name'],
    ASKS,
  ),
  'an EXCEPT that an outer join finds in one range only': byGroup(
    `select b.id, x.buyer from buyer b
     left join (select buyer from sale where {range day} except select 2) x on x.buyer = b.id`,
    ['id'],
  ),
  'a union that an outer join finds in some periods only': overTime(
    `select c.mon, t.id, u.store, u.total from calendar c cross join store t
     left join (${BY_STORE} union all select {month day}, 3, sum(amount) from refund group by 1) u on u.mon = c.mon and u.store = t.id
     where {range c.day}`,
    ['id'],
  ),

  // Recursive CTEs that have the period
  'steps within each month': overTime(
    `with recursive r (mon, step, total) as (
       select {month day}, 1, sum(amount) from sale where {range day} group by 1
       union all select mon, step + 1, total * 2 from r where step < 2
     ) select * from r`,
    ['step'],
  ),
  'totals that climb a tree, with their depth': overTime(
    `with recursive up as (
       select {month day} as mon, store, 0 as depth, sum(amount) as total from sale where {range day} and store = 1 group by 1, 2
       union all select mon, t.id, depth + 1, total from up join store t on t.id = up.store + 1
     ) select mon, store, depth, total from up`,
    ['store', 'depth'],
  ),
  'the steps of a forecast': overTime(`${FORECAST} select mon, step, total from r`, [], {
    ...ASKS,
    only: ['postgres'],
  }),
  'what a forecast adds in each step': overTime(`${FORECAST} select mon, added, total from r`, [], {
    ...ASKS,
    only: ['postgres'],
  }),

  // Ranges
  'a range of a cast column': overTime(
    `select {month at} as mon, count(*) as n from sale where date(at) between :from and :until group by 1`,
    [],
  ),
  'a range with the values first': overTime(
    `select {month day} as mon, count(*) as n from sale where :from <= day and :until >= day group by 1`,
    [],
  ),
  'a range with defaults in SQL': overTime(
    `select {month day} as mon, count(*) as n from sale where day >= coalesce(:from, day) and day <= coalesce(:until, day) group by 1`,
    [],
  ),
  'a range in a CASE': byGroup(
    `select kind, sum(case when {range day} then amount else 0 end) as total from sale group by kind`,
    ['kind'],
  ),
};
