import { InputFault } from '../../inputs/fault.ts';

/** A shell variable or a workflow expression: a piece of an argument that is known only when the step runs. */
export interface Slot {
  readonly kind: 'variable' | 'expression';
  /** The variable's name, or what stands between the expression's braces. */
  readonly source: string;
  /** It goes through `expand-env`, which escapes it. Otherwise the runner pastes it in as it is. */
  readonly expands?: true;
}

// A slot travels inside a plain string, as hex between two of this noncharacter. So an argument
// can be split at its ":" or "=" as curl splits it, and no cut falls inside an expression.
const FENCE = '\ufdd0';

const EXPRESSION = /\$\{\{((?:[^'}$]|'[^']{0,500}'){1,500})\}\}/g;
const OPENS_AS_EXPRESSION =
  /^[\s(!]*((github|env|vars|secrets|steps|needs|inputs|matrix|runner|job|strategy)\b|(format|join|toJSON|fromJSON|contains|startsWith|endsWith|hashFiles)\(|')/i;

// The runner's own variables are missing from the `env` context, but have a context of their own.
const RUNNER_VARIABLE =
  /^(?:(GITHUB)_(ACTOR|API_URL|BASE_REF|EVENT_NAME|EVENT_PATH|HEAD_REF|JOB|REF|REF_NAME|REF_TYPE|REPOSITORY|REPOSITORY_OWNER|RUN_ATTEMPT|RUN_ID|RUN_NUMBER|SERVER_URL|SHA|WORKFLOW|WORKSPACE)|(RUNNER)_(ARCH|NAME|OS|TEMP))$/;
const TRUSTED_EXPRESSION =
  /^((secrets|vars|runner)\.[\w-]+|github\.(sha|token|repository(_owner)?|run_\w+|\w+_url|event_name|job)|toJSON\([^()]*\))$/i;

export function slotText(slot: Slot): string {
  return FENCE + Buffer.from(JSON.stringify(slot)).toString('hex') + FENCE;
}

export function piecesOf(text: string): (string | Slot)[] {
  return text
    .split(FENCE)
    .map((piece, index) => (index % 2 ? (JSON.parse(Buffer.from(piece, 'hex').toString()) as Slot) : piece))
    .filter((piece) => piece !== '');
}

export function slotsIn(text: string): Slot[] {
  return piecesOf(text).filter((piece) => typeof piece !== 'string');
}

export function hasSlot(text: string): boolean {
  return text.includes(FENCE);
}

export function opensWithSlot(text: string): boolean {
  return text.startsWith(FENCE);
}

export function isOneSlot(text: string): boolean {
  return opensWithSlot(text) && piecesOf(text).length === 1;
}

/** Calls back in the order of the text. */
export function mapPieces(
  text: string,
  mapText: (literal: string) => string,
  mapSlot: (slot: Slot) => string = slotText,
): string {
  return piecesOf(text)
    .map((piece) => (typeof piece === 'string' ? mapText(piece) : mapSlot(piece)))
    .join('');
}

/** The text with a digit for each slot, to judge its shape. */
export function outline(text: string): string {
  return mapPieces(text, String, () => '1');
}

/** Sends the chosen slots through `expand-env`. */
export function expanding(text: string, isChosen: (slot: Slot) => boolean = isUntrusted): string {
  return mapPieces(text, String, (slot) => slotText(isChosen(slot) ? { ...slot, expands: true } : slot));
}

/** Whether the value may be someone else's text, such as a commit message. */
export function isUntrusted(slot: Slot): boolean {
  return slot.kind === 'variable' || !TRUSTED_EXPRESSION.test(slot.source);
}

export function isSetByRunner(slot: Slot): boolean {
  return slot.kind === 'variable' && RUNNER_VARIABLE.test(slot.source);
}

export function expressionOf(slot: Slot): string {
  if (slot.kind === 'expression') return slot.source;
  return isSetByRunner(slot) ? slot.source.toLowerCase().replace('_', '.') : `env.${slot.source}`;
}

export function checkCharacters(text: string): void {
  if (!text.includes('\0') && !text.includes(FENCE)) return;
  throw new InputFault(
    'The command has a character that a step cannot carry (NUL or U+FDD0). Save such a body to a file and use --data-binary @FILE.',
  );
}

/** The runner replaces expressions before the shell sees a script, so quotes do not hide them. */
export function markExpressions(text: string): string {
  checkCharacters(text);
  return text.replace(EXPRESSION, (whole, source: string) =>
    OPENS_AS_EXPRESSION.test(source) ? slotText({ kind: 'expression', source: source.trim() }) : whole,
  );
}
