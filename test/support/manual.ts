import { readFileSync } from 'node:fs';
import ts from 'typescript';

/** The TypeScript examples of one page, as one program. */
export function examplesOf(page) {
  return [...readFileSync(page, 'utf8').matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code]) => code).join('\n');
}

/** Turns each `expression; // → result` into an assertion. */
export function withAssertions(code) {
  const { statements } = ts.createSourceFile('page.ts', code, ts.ScriptTarget.Latest, true);
  let checked = code;
  for (const statement of statements.filter(ts.isExpressionStatement).toReversed()) {
    const result = /^\s*\/\/ → (.*)/.exec(code.slice(statement.end));
    if (!result) continue;
    const assertion = `assert.deepEqual<unknown>(${statement.expression.getText()}, ${result[1]});`;
    checked =
      checked.slice(0, statement.getStart()) + assertion + checked.slice(statement.end + result[0].length);
  }
  if (checked.includes('// →')) throw new Error('A result is marked where nothing checks it');
  return `import assert from 'node:assert/strict';\n${checked}`;
}

/** The README's example on a free port. It prints its own page, and stops. */
export const readmeProgram =
  () => `${withAssertions(examplesOf('README.md').replace('listen(3000', 'listen(0'))}
  await new Promise((ready) => server.once('listening', ready));
  console.log(await (await fetch('http://127.0.0.1:' + (server.address() as { port: number }).port + '/sales')).text());
  server.close().closeAllConnections();
  await db.destroy();`;
