// Puts a set of answers into words that a step can hold: tests that must all hold, or of which one must.
import { InputFault } from '../../../inputs/fault.ts';
import { answerTo, type Answers, type Asked } from '../run/questions.ts';

/** The question has one of these answers. */
export interface Term {
  readonly question: Asked;
  readonly answers: readonly string[];
}

export interface Formula {
  readonly joint: 'and' | 'or';
  readonly terms: readonly Term[];
}

/** Undefined if no such formula holds for all of `inside` and for none of `outside`. */
export function formulaFor(
  questions: readonly Asked[],
  inside: readonly Answers[],
  outside: readonly Answers[],
): Formula | undefined {
  const all = narrowestTerms(questions, inside, outside);
  if (all) return { joint: 'and', terms: all };
  const opposite = narrowestTerms(questions, outside, inside);
  const negated = ({ question, answers }: Term): Term => ({
    question,
    answers: question.cases.filter((answer) => !answers.includes(answer)),
  });
  return opposite && { joint: 'or', terms: opposite.map(negated) };
}

function narrowestTerms(
  questions: readonly Asked[],
  inside: readonly Answers[],
  outside: readonly Answers[],
): Term[] | undefined {
  const shutsOut = (terms: readonly Term[]): boolean =>
    !outside.some((answers) => holds({ joint: 'and', terms }, answers));
  const terms = questions.map((question) => ({
    question,
    answers: question.cases.filter((answer) =>
      inside.some((answers) => answerTo(answers, question) === answer),
    ),
  }));
  if (!shutsOut(terms)) return undefined;
  return terms.reduce((needed, term) => {
    const others = needed.filter((other) => other !== term);
    return shutsOut(others) ? others : needed;
  }, terms);
}

export function holds({ joint, terms }: Formula, answers: Answers): boolean {
  return terms[joint === 'and' ? 'every' : 'some']((term) =>
    term.answers.includes(answerTo(answers, term.question)),
  );
}

export function untestable({ subject }: Asked): InputFault {
  return new InputFault(
    `What the script does depends on ${subject.split('\n', 1)[0]}, in a way that no check or condition can say. Write the step by hand, with expect or "if".`,
  );
}

/** The fault for answers that no formula fits. */
export function tooTangled(questions: readonly Asked[], what: string): InputFault {
  const opaque = questions.find(({ kind }) => kind === 'opaque');
  return opaque
    ? untestable(opaque)
    : new InputFault(
        `The script combines its tests on ${what} in a way that one step cannot. Write the step by hand.`,
      );
}
