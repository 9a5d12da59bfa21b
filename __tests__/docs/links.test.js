import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { ROOT } from '../support/run.js';
import { headingsOf, PAGES, read, withoutCodeBlocks } from './pages.js';

/** As GitHub makes them, with a number on a heading that repeats. */
function anchorsOf(markdown) {
  const slugs = headingsOf(markdown).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const repeats = slugs.slice(0, index).filter((earlier) => earlier === slug).length;
    return repeats > 0 ? `${slug}-${repeats}` : slug;
  });
}

function brokenLinks(page, markdown) {
  const prose = withoutCodeBlocks(markdown).replace(/`[^`\n]*`/g, '');
  const targets = [...prose.matchAll(/\]\(([^\s)]+)|^\[[^\]]+\]: +(\S+)/gm)].map(
    ([, inline, defined]) => inline ?? defined,
  );
  return targets.filter((target) => {
    if (/^[a-z]+:/.test(target)) return false;
    const [file, anchor] = target.split('#');
    const path = posix.join(posix.dirname(page), file);
    if (!existsSync(join(ROOT, path))) return true;
    return anchor !== undefined && !anchorsOf(file ? read(path) : markdown).includes(anchor);
  });
}

test.each(PAGES)('each relative link in %s leads to a file and a heading that exist', (page) => {
  expect(brokenLinks(page, read(page))).toEqual([]);
});

test('a missing file or heading is found', () => {
  const good = [
    '#whats-new',
    '#whats-new-1',
    'recipes.md#post-to-slack',
    '../LICENSE',
    'https://example.com/a',
  ];
  const bad = ['#whats-old', '#comment', 'recipes.md#post', 'LICENSE', 'recipe.md'];
  const links = [...good, ...bad].map((target) => `[\`a\`](${target})`).join('\n');
  const markdown = `# What's \`new\`?\n## What's new\n\`\`\`sh\n# comment\n\`\`\`\n${links}`;
  expect(brokenLinks('docs/sample.md', markdown)).toEqual(bad);
});
