// npm start -- "region=South&share_gt=2.5&category=Toys&order=name"
import { ParamError } from 'knex-grinder';
import { format } from 'sql-formatter';
import { openDatabase } from './data.js';
import { shareOfSales } from './reports.js';

const request = process.argv[2] ?? 'region=North&share_gt=2.5&sold_on_gte=2025-07-01';

const db = await openDatabase();
const report = shareOfSales(db);
try {
  const query = report.grind(request);
  console.log(`${request}\n\n${format(query.toString(), { language: 'sqlite' })}\n`);
  console.table(await query);
} catch (error) {
  if (!(error instanceof ParamError)) throw error;
  for (const { message } of error.issues) console.error(message);
  console.error(
    `Parameters: ${report
      .describe()
      .map(({ name }) => name)
      .join(', ')}`,
  );
  process.exitCode = 1;
} finally {
  await db.destroy();
}
