export type Ways<Input> = Record<string, (input: Input) => unknown>;

export const median = (times: number[]) => times.toSorted((a, b) => a - b)[times.length >> 1]!;

/** Microseconds a call for each way: its best round, as noise only ever adds time. The ways take turns. */
export async function measure<Input>(
  ways: Ways<Input>,
  inputs: readonly Input[],
  rounds = 25,
  warmUp = 4,
): Promise<Record<string, number>> {
  const entries = Object.entries(ways).map(([name, way]) => ({ name, way, times: [] as number[] }));
  for (let round = -warmUp; round < rounds; round++) {
    for (const { way, times } of round % 2 ? entries.toReversed() : entries) {
      const start = performance.now();
      for (const input of inputs) {
        const result = way(input);
        if (result instanceof Promise) await result;
      }
      if (round >= 0) times.push(((performance.now() - start) * 1000) / inputs.length);
    }
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, Math.min(...times)]));
}

export const figure = (value: number) =>
  Number(value.toPrecision(3)).toLocaleString('en', { maximumFractionDigits: 3 });

export function printTable(
  title: string,
  header: readonly string[],
  rows: readonly (readonly string[])[],
): void {
  console.log(`\n### ${title}\n`);
  for (const row of [header, header.map(() => '---'), ...rows]) console.log(`| ${row.join(' | ')} |`);
}

export type Ask = () => Promise<readonly unknown[]>;

/** In milliseconds. */
export async function timeOf(ask: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await ask();
  return performance.now() - start;
}
