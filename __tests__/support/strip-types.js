import { stripTypeScriptTypes } from 'node:module';

// Types become blanks, so every line and column stays where it is.
export default { process: (source) => ({ code: stripTypeScriptTypes(source) }) };
