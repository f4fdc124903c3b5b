import { readFileSync } from 'node:fs';
import test from 'ava';
import ts from 'typescript';

const ENTRIES = [
  'index',
  'clients/index',
  'server/index',
  'targets/elasticsearch/index',
  'targets/text/index',
].map((name) => `src/${name}.ts`);
const program = ts.createProgram(ENTRIES, {
  module: ts.ModuleKind.NodeNext,
  strict: true,
  skipLibCheck: true,
});
const checker = program.getTypeChecker();

const exported = ENTRIES.flatMap((entry) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))),
);
const declarationOf = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const template = declarationOf(exported.find(({ name }) => name === 'Template'));
const methods = checker
  .getDeclaredTypeOfSymbol(template)
  .getProperties()
  .filter(({ name }) => !name.startsWith('__'));
const all = [...exported, ...methods];

test('the API reference names each export and method, and nothing else', (t) => {
  const listed = [...readFileSync('docs/api.md', 'utf8').matchAll(/`(\w+)(?:\([^`]*\))?`/g)].map(
    ([, name]) => name,
  );
  t.deepEqual([...new Set(listed)].sort(), [...new Set(all.map(({ name }) => name))].sort());
});

test('each has hover text', (t) => {
  const bare = all.filter((symbol) => declarationOf(symbol).getDocumentationComment(checker).length === 0);
  t.deepEqual(
    bare.map(({ name }) => name),
    [],
  );
});
