// An ESLint rule. The published ones skip `import type`, and a circle of types is as hard to read as any other.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const imports = new Map();

const sourceOf = (file, specifier) => resolve(dirname(file), specifier.replace(/\.js$/, '.ts'));

function importsOf(file) {
  if (!imports.has(file)) {
    const { importedFiles } = ts.preProcessFile(existsSync(file) ? readFileSync(file, 'utf8') : '');
    const own = importedFiles.filter(({ fileName }) => fileName.startsWith('.'));
    imports.set(
      file,
      own.map(({ fileName }) => sourceOf(file, fileName)),
    );
  }
  return imports.get(file);
}

/** The files that lead from one to another, if any do. */
function pathBetween(from, to, seen = new Set()) {
  if (from === to) return [to];
  if (seen.has(from)) return undefined;
  seen.add(from);
  for (const next of importsOf(from)) {
    const rest = pathBetween(next, to, seen);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

export const noImportCycles = {
  create: (context) => ({
    'ImportDeclaration, ExportNamedDeclaration, ExportAllDeclaration'(node) {
      if (!node.source?.value.startsWith('.')) return;
      const path = pathBetween(sourceOf(context.filename, node.source.value), context.filename);
      if (path)
        context.report({
          node,
          message: `This import goes in a circle: ${path.map((file) => relative('src', file)).join(' → ')}`,
        });
    },
  }),
};
