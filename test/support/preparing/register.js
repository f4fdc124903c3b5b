// With GRINDER_PREPARE set, this is loaded before each test file.
import { register } from 'node:module';

register('./resolve.js', import.meta.url);
