import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { folderWith, hostileText, sent } from '../body/bodies.js';
import { describeWith, startHttpbin } from '../support/programs.js';
import { holds } from '../support/property.js';
import { runAction, runProgram } from '../support/run.js';

const MESSAGE = 'Fix "a" & <b>: 50% + é 😀\n\n","admin":true,"x":"\\';

describeWith(['python3-httpbin', 'curl'], 'httpbin sees the same from Hookline as from curl', () => {
  let url, cwd;
  beforeAll(async () => {
    url = `${(await startHttpbin()).url}/anything`;
    cwd = folderWith({
      'payload.json': '{"id": 1.10}\n',
      'logo.png': Buffer.from([0x89, 0x50, 0, 0xff, 0x0d, 0x0a]),
      'notes é.txt': 'one\r\ntwo\n',
    });
  });

  function seen(reply) {
    const { method, args, data, form, files, json, headers } = JSON.parse(reply);
    const type = headers['Content-Type']?.replace(/boundary=.*/, 'boundary');
    return { method, args, data, form, files, json, type };
  }

  const text = ['-H', 'Content-Type: text/plain; charset=utf-8'];
  test.each([
    ['JSON', { body: '{"m": "${MESSAGE}"}' }, ['--json', `{"m": ${JSON.stringify(MESSAGE)}}`]],
    [
      'YAML',
      { body: 'm: ${MESSAGE}\nv: 1.10', 'body-mode': 'json' },
      ['--json', JSON.stringify({ m: MESSAGE, v: '1.10' })],
    ],
    ['a JSON file', { 'body-file': 'payload.json' }, ['--json', '@payload.json']],
    ['an encoded form', { body: 'a=1+2&b=%26&a=3' }, ['-d', 'a=1+2&b=%26&a=3']],
    [
      'a form of pairs',
      { body: 'm: ${MESSAGE}\nv[k]: 1+1', 'body-mode': 'form' },
      ['--data-urlencode', `m=${MESSAGE}`, '--data-urlencode', 'v[k]=1+1'],
    ],
    ['a query', { query: 'm: ${MESSAGE}' }, ['-G', '--data-urlencode', `m=${MESSAGE}`]],
    ['text', { body: ' ${MESSAGE}\n' }, [...text, '--data-binary', ` ${MESSAGE}\n`]],
    [
      'a binary file',
      { 'body-file': 'logo.png' },
      ['-H', 'Content-Type: image/png', '--data-binary', '@logo.png'],
    ],
    [
      'multipart',
      { body: 'm: ${MESSAGE}\nq"x: 1', files: 'a: *.png\nb: notes é.txt\nc: logo.png;type=a/b;filename=x' },
      ['--form-string', `m=${MESSAGE}`].concat(
        ['q"x=1', 'a=@logo.png', 'b=@notes é.txt', 'c=@logo.png;type=a/b;filename=x'].flatMap((f) => [
          '-F',
          f,
        ]),
      ),
    ],
  ])('for %s', async (_, inputs, args) => {
    const ours = await runAction({ url, 'expand-env': 'MESSAGE', ...inputs }, { cwd, env: { MESSAGE } });
    const curl = await runProgram('curl', ['-sSf', ...args, url], { cwd });
    expect([ours.errors, curl.stderr]).toEqual([[], '']);
    expect(seen(ours.outputs.body)).toEqual(seen(curl.stdout));
  });
});

// Each prints, for every document on stdin, its elements with their attributes and text.
const READERS = {
  'application/xml': `
from xml.etree.ElementTree import fromstring
read = lambda text: [[e.tag, e.attrib, e.text or ''] for e in fromstring(text).iter()]`,
  'text/html': `
from html.parser import HTMLParser
def read(text):
    found, parser = [], HTMLParser()
    def data(piece): found[-1][2] += piece
    parser.handle_starttag = lambda tag, attributes: found.append([tag, dict(attributes), ''])
    parser.handle_data = data
    parser.feed(text)
    return found`,
};

describeWith(['python3'], "any text arrives whole in markup, as Python's parsers read it", () => {
  // XML has no way to write most control characters.
  const texts = fc.array(
    hostileText.map((text) => text.replace(/[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g, '')),
    { minLength: 300, maxLength: 300 },
  );

  test.each([
    ['application/xml', '<![CDATA[&${T}]]>'],
    ['text/html', '&${T}'],
  ])('%s', (type, afterAmpersand) => {
    const body = `<a x="\${T}" y='>\${T}'>\${T}<!-- " --><b>${afterAmpersand}</b></a>`;
    const script = `${READERS[type]}\nimport json, sys\nprint(json.dumps([read(t) for t in json.load(sys.stdin.buffer)]))`;
    return holds(
      fc.asyncProperty(texts, async (values) => {
        const bodies = await Promise.all(values.map((T) => sent({ body }, { type, env: { T } })));
        const input = JSON.stringify(bodies.map(({ text }) => text));
        const { stdout, stderr } = spawnSync('python3', ['-c', script], { input, encoding: 'utf8' });
        expect(stderr).toBe('');
        expect(JSON.parse(stdout)).toEqual(
          values.map((T) => [
            ['a', { x: T, y: `>${T}` }, T],
            ['b', {}, `&${T}`],
          ]),
        );
      }),
      1,
    );
  });
});
