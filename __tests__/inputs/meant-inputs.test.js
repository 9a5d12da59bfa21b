import { variableWarnings } from '../../src/cli/flags.ts';
import { readMeantInputs } from '../../src/inputs/meant-inputs.ts';
import { INPUT_NAMES, isInputName } from '../../src/inputs/table.ts';

/** The inputs of a step with a URL and `given`, passed as the runner passes them. */
function meant(given) {
  const entries = Object.entries({ url: 'https://example.test', ...given });
  const env = Object.fromEntries(entries.map(([name, value]) => [`INPUT_${name.toUpperCase()}`, value]));
  return readMeantInputs(Object.fromEntries(entries.filter(([name]) => isInputName(name))), env);
}

test.each(INPUT_NAMES.filter((name) => name.includes('-')))('%s is taken in other spellings', (name) => {
  for (const spelling of [name.replaceAll('-', '_'), name.replaceAll('-', '')]) {
    const { raw, warnings, faults } = meant({ sign: 'aws-sigv4', [spelling]: ' v\n' });
    expect([raw[name], faults]).toEqual([' v\n', []]);
    expect(warnings).toEqual([expect.stringContaining(`${spelling} is taken as ${name}.`)]);
  }
});

test('the right spelling wins over another', () => {
  const { raw, warnings } = meant({ 'expect-status': '200', expect_status: '201' });
  expect([raw['expect-status'], warnings]).toEqual(['200', [expect.stringContaining('is ignored')]]);
});

test.each([
  [{ expects: 'VALUE' }, ['expect']],
  [{ exepct: 'VALUE' }, ['expect']],
  [{ 'wait-untill': 'VALUE' }, ['wait-until']],
  [{ 'wait-fro': 'VALUE' }, ['wait-for']],
  [{ socketPath: 'VALUE' }, ['unix-socket']],
  [{ maskResponse: 'true' }, ['mask']],
  [{ data: 'VALUE' }, ['body']],
  [{ data: 'VALUE', files: 'a: b' }, ['body']],
  [{ data: 'VALUE', wait: '1m', 'wait-url': '/health' }, ['body']],
  [{ data: 'VALUE', customHeaders: 'VALUE', method: 'POST' }, ['body', 'headers']],
  [{ file: 'VALUE', method: 'put' }, ['body-file']],
  [{ token: 'VALUE', method: 'POST' }, ['bearer-token']],
  [{ token: 'VALUE', retryWait: '5' }, ['bearer-token']],
  [{ file: 'VALUE', bearerToken: 'VALUE' }, ['body-file']],
])('%j stops the step, and names %j', (given, inputs) => {
  const { faults } = meant(given);
  expect(faults.map((fault) => /Did you mean (\S+)\?/.exec(fault)[1])).toEqual(inputs);
  for (const fault of faults) expect(fault).toMatch(/clear it in this step's env with INPUT_\S+: ''/);
  expect(faults.join()).not.toContain('VALUE');
});

test.each([
  { file: 'a' },
  { file: 'a', output: 'b', token: 'c', version: 'd' },
  { file: 'a', dry_run: 'false' },
  { file: 'a', method: 'POST', body: '{}' },
  { token: 'a', method: 'POST', headers: 'Authorization: Bearer b' },
  { token: 'a', method: 'POST', 'oidc-audience': 'b' },
  { data: 'a', method: 'GET' },
  { data: 'a', token: 'b', wait: '1m' },
  { data: 'a', 'body-file': 'b' },
  { expects: 'a', expect: 'status == 200' },
  { timout: '5s', initialDelay: '5s' },
  { maskResponse: 'false' },
  { aws_region: 'eu-west-1' },
  ...'version mode tag ref env name path region location branch task export date health_url output_dir client_id'
    .split(' ')
    .map((name) => ({ [name]: 'a', method: 'POST' })),
])('%j is only warned of', (given) => {
  const { warnings, faults } = meant(given);
  expect([faults, warnings[0]]).toEqual([[], expect.stringMatching(/is ignored|is taken as/)]);
});

test('a cleared variable, and one that the runner cannot have made, get no word', () => {
  const env = { INPUT_DATA: '', INPUT_DRY_RUN: ' ', INPUT_payload: 'a' };
  expect(readMeantInputs({ method: 'POST' }, env)).toEqual({
    raw: { method: 'POST' },
    warnings: [],
    faults: [],
  });
});

test("the command warns of a misspelt variable, but not of a script's own", () => {
  const env = { HOOKLINE_EXPECTS: 'a', HOOKLINE_VERSION: '1', HOOKLINE_HOME: '/opt' };
  expect(variableWarnings(env)).toEqual([expect.stringMatching(/^HOOKLINE_EXPECTS .* HOOKLINE_EXPECT\?$/)]);
});
