import type { Expansion, Variable } from '../inputs/expansion.ts';
import { InputFault } from '../inputs/fault.ts';

type Language = 'xml' | 'html';
type Place = 'text' | 'cdata' | 'comment' | 'tag' | 'double' | 'single' | 'code';

/** What ends each place. Group names say where that leads. */
const EXITS: Readonly<Record<Place, RegExp>> = {
  text: /(?<comment><!--)|(?<cdata><!\[CDATA\[)|(?<tag><(?![\s\d=]))/g,
  cdata: /(?<text>\]\]>)/g,
  comment: /(?<text>-->)/g,
  tag: /(?<double>")|(?<single>')|(?<text>>)/g,
  double: /(?<tag>")/g,
  single: /(?<tag>')/g,
  code: /(?<tag><\/(?:script|style))/gi,
};

/** Where no escape would keep a value both whole and harmless. */
const UNSAFE: Partial<Record<Place, string>> = {
  tag: 'a tag, outside quotes',
  comment: 'a comment',
  code: 'a script or a style',
};

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function reference(char: string): string {
  return ENTITIES[char] ?? `&#${char.codePointAt(0)};`;
}

/** Fills the variables into XML or HTML, each escaped for the place where it stands. */
export function expandMarkup(text: string, expansion: Expansion, language: Language): string {
  let place: Place = 'text';
  let opensCode = false;
  const pass = (literal: string): void => {
    for (let at = 0; ;) {
      const exit: RegExp = EXITS[place];
      exit.lastIndex = at;
      const groups = exit.exec(literal)?.groups;
      if (!groups) return;
      at = exit.lastIndex;
      let next = Object.keys(groups).find((name) => groups[name] !== undefined) as Place;
      if (language === 'html' && next === 'cdata') next = 'tag';
      if (language === 'html' && place === 'text')
        opensCode = /^(script|style)\b/i.test(literal.slice(at, at + 7));
      if (place === 'code') opensCode = false;
      place = next === 'text' && opensCode ? 'code' : next;
    }
  };
  let afterAmpersand = false;
  const pieces = expansion.split(text).map((piece) => {
    if (typeof piece === 'string') {
      pass(piece);
      afterAmpersand = /&[#\w]*$/.test(piece);
      return piece;
    }
    const escaped = escapeAt(place, piece, language);
    // HTML allows a bare "&", which the value must not complete to an entity.
    return afterAmpersand ? escaped.replace(/^[#\w;]/, reference) : escaped;
  });
  return pieces.join('');
}

function escapeAt(place: Place, { name, value }: Variable, language: Language): string {
  const unsafe = UNSAFE[place];
  if (unsafe) {
    throw new InputFault(
      `\${${name}} stands in ${unsafe}, where it cannot be escaped. Put it in an element's text or a quoted attribute.`,
    );
  }
  if (language === 'xml' && /[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/.test(value)) {
    throw new InputFault(`${name} holds a control character, which XML cannot carry. Remove it.`);
  }
  // A parser turns a raw CR into LF, and in an attribute every raw line break or tab into a space.
  const inAttribute = place === 'double' || place === 'single';
  const escaped = value.replace(inAttribute ? /[&<>"'\r\n\t]/g : /[&<>"'\r]/g, reference);
  // CDATA has no escapes, so the value goes between two sections.
  return place === 'cdata' ? `]]>${escaped}<![CDATA[` : escaped;
}
