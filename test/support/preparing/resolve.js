/** Hands the tests a package whose templates all prepare. The test of the entry points needs the real one. */
export function resolve(specifier, context, next) {
  const isReplaced = specifier === 'knex-grinder' && !/preparing|entries\.test/.test(context.parentURL);
  return next(isReplaced ? import.meta.url.replace('resolve.js', 'package.js') : specifier, context);
}
