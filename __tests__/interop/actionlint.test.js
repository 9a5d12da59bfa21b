import { filesIn, PAGES, read, yamlBlocks } from '../docs/pages.js';
import { asWorkflow } from '../docs/workflow.js';
import { checkoutWith } from '../support/act.js';
import { describeWith, findProgram } from '../support/programs.js';
import { runProgram } from '../support/run.js';

/** What actionlint finds in each of `workflows`, which maps a title to a text. */
async function findings(workflows) {
  const titles = Object.keys(workflows);
  const files = Object.fromEntries(
    titles.map((title, index) => [`.github/workflows/${index}.yml`, workflows[title]]),
  );
  // Without these flags the result would depend on whether shellcheck and pyflakes happen to be installed.
  const args = ['-shellcheck=', '-pyflakes=', '-format', '{{json .}}'];
  const { stdout } = await runProgram(findProgram('actionlint'), args, { cwd: checkoutWith(files).folder });
  return (JSON.parse(stdout) ?? []).map(({ filepath, message }) => ({
    title: titles[/\d+/.exec(filepath)[0]],
    message,
  }));
}

describeWith(['actionlint', 'git'], 'actionlint', () => {
  test("passes the repository's workflows", async () => {
    const paths = filesIn('.github/workflows', '.yml');
    expect(await findings(Object.fromEntries(paths.map((path) => [path, read(path)])))).toEqual([]);
  });

  test('passes the examples of the README and the manual', async () => {
    const examples = PAGES.flatMap((page) =>
      yamlBlocks(read(page))
        .filter(({ text }) => !text.startsWith('# .gitlab-ci.yml\n'))
        .map(({ text, line }) => [`${page}:${line}`, asWorkflow(text)]),
    );
    // An example may go on from a step of an earlier one. docs/examples.test.js checks that there is such a step.
    const goesOn = ({ title, message }) => {
      const [, id] = /^property "([\w-]+)" is not defined in object type/.exec(message) ?? [];
      return new RegExp(`\\bid: ${id}$`, 'm').test(read(title.split(':')[0]));
    };
    expect(examples.length).toBeGreaterThan(10);
    expect((await findings(Object.fromEntries(examples))).filter((finding) => !goesOn(finding))).toEqual([]);
  });

  test('reads action.yml, and finds an input and an output that it does not declare', async () => {
    const steps =
      '- id: a\n  uses: ./\n  with: { url: x, retry: 1 }\n- run: echo ${{ steps.a.outputs.id }}\n';
    expect(await findings({ broken: asWorkflow(steps) })).toMatchObject([
      { message: expect.stringContaining('input "retry" is not defined') },
      { message: expect.stringContaining('property "id" is not defined') },
    ]);
  });
});
