import { type FindingFormat, findUnderlinedSource, PLACE, PLACE_CLUE, regex } from './format';

export const RUBY_FORMATS: FindingFormat[] = [
  {
    tool: 'rubocop',
    clue: PLACE_CLUE,
    pattern: regex`^\s*${PLACE}: [IRCWEF]: (?:\[\w+\] )?(?<rule>[A-Z]\w*(?:/\w+)+): (?<message>.+)`,
    read: ({ rule }, context) => ({
      source: findUnderlinedSource(context),
      isOrdinary: rule === 'Lint/Syntax',
    }),
  },
];
