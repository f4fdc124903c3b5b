// A template with a `root` leaves the keys outside it to the application. A client's parameters are all the template's.
const UNROOTED = Symbol.for('knex-grinder.unrooted');

export const markUnrooted = <Params extends object>(params: Params): Params =>
  Object.defineProperty(params, UNROOTED, { value: true });

export const isUnrooted = (params: object) => UNROOTED in params;
