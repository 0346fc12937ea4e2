import { unique } from '../../base/util/collections';
import { blankFences } from '../../base/util/fences';
import type { Entry, Section } from '../entries/entry';
import type { IndexMeta } from './format';

/** Every hook parses these, so only the newest are kept. A larger store has enough words to rank by. */
const MAX_MENTIONS = 100;

/** These words start so many commands, or are so common in titles, that one alone says nothing. */
const EVERYDAY_WORDS = new Set(
  `git gh npm npx pnpm yarn bun node deno python python3 pip uv go cargo rust ruby java make just bash docker
  add all and api app apply build check clean code commit config create data delete dev exec file files fix for format
  from get init install list log new not one only open plan pull push remove run script server set start test tests the
  type types update use with`.split(/\s+/),
);

/** Captures what a prohibition rules out, up to where the sentence gives a place, reason or alternative. */
const RULED_OUT =
  /(?:\b(?:never|not|no|avoid|without|instead of|rather than|over|stop|ban|forbid)|n['’]t)\s+((?:`[^`\n]+`|(?!\s(?:in|inside|outside|on|for|from|to|when|unless|because|but|use|prefer|instead|with)\s)(?:[^`\n.;:—(]|\.(?=\w)|\(\)))+)/gi;
const BANNED =
  /(`[^`\n]+`|[\w.]+(?:\(\))?) (?:is|are) (?:banned|forbidden|prohibited|not allowed|deprecated)/gi;
const VERB = /^(?:ever )?(?:(?:us|call|import|add|writ|leav)(?:e|ing)? )?(?:(?:a|an|the|any|bare|raw) )*/i;

/** Lists the tools that each short, unscoped entry names, and the code that it rules out. */
export function collectMentions(
  items: { entry: Entry & { number: number }; sections: Section[] }[],
): IndexMeta['mentions'] {
  return items.slice(0, MAX_MENTIONS).map(({ entry, sections }) => {
    const whole = [entry.title, ...sections.map(({ text }) => text)].join('\n');
    const prose = blankFences(whole).replaceAll('**', '');
    const subject = [entry.title, ...entry.keywords].join(' ').toLowerCase();
    const words = subject.match(/[a-z][\w-]{2,}/g) ?? [];
    const commands = findSpans(prose).flatMap((span) => /^[a-z][\w-]+ [a-z][\w-]+/.exec(span)?.[0] ?? []);
    const tools = unique([...words.filter((word) => !EVERYDAY_WORDS.has(word)), ...commands]);
    return { entry: entry.number, tools: tools.join(), code: findRuledOut(prose, entry.title) };
  });
}

const findSpans = (text: string): string[] =>
  Array.from(text.matchAll(/`([^`\n]+)`/g), ([, span = '']) => span);

/** Returns regular expressions. A word outside backticks may be prose, so it must be called or imported. */
function findRuledOut(prose: string, title: string): string[] {
  const objects = [RULED_OUT, BANNED].flatMap((pattern) =>
    Array.from(prose.matchAll(pattern), ([, object = '']) => object),
  );
  const quote = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const spans = [...objects, title].flatMap(findSpans).flatMap((span) => {
    const code = span.replace(/\(.*\);?$/, '(').trim();
    return /[a-z]{3}/i.test(code)
      ? `${/^\w/.test(code) ? '\\b' : ''}${quote(code)}${/\w$/.test(code) ? '\\b' : ''}`
      : [];
  });
  const words = objects.flatMap((object) => {
    const name = /^\.?([a-z][\w.-]+\w)(?:\(\)|!)?(?:\s*$|,| (?:or|and|calls?|directly|here)\b)/i.exec(
      object.replace(VERB, ''),
    )?.[1];
    if (!name || EVERYDAY_WORDS.has(name.toLowerCase())) return [];
    return `\\b${quote(name)}!?\\(|(?:import|from|require)[ ('"]+${quote(name.toLowerCase())}\\b`;
  });
  return unique([...spans, ...words]).slice(0, 5);
}
