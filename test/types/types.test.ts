import test from 'ava';
import { tsc } from '../support/tsc.js';

test('right programs compile, and wrong ones do not', (t) => {
  t.is(tsc(['--project', 'test/types']), '');
});
