import { InputFault } from '../inputs/fault.ts';

/** What stands after `uses:` unless `--uses` names the action. */
export const PLACEHOLDER_ACTION = 'OWNER/hookline@v1';

/** The value of `--uses`. Throws an `InputFault` if no workflow could have it after `uses:`. */
export function parseActionName(text: string): string {
  if (/^(\.\/\S*|[\w.-]+\/\S+@\S+)$/.test(text)) return text;
  throw new InputFault(
    `--uses needs an action with its version, such as ${PLACEHOLDER_ACTION}, or a path such as ./.`,
  );
}
