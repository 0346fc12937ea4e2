import type { SettingsSyntax } from './syntax';

/* A script cannot be merged, so heed's addition is the whole file. Its `mark` is the call of the launcher. */

const withLf = (text: string): string => text.replaceAll('\r\n', '\n');

export const script: SettingsSyntax = {
  blank: '',
  has: (text, { mark = '' }) => text.includes(mark),
  add(text, additions) {
    if (text) throw new Error("it is a script of your own, which does not call heed's launcher");
    const steps = additions.map(({ value, ...step }) => ({ ...step, filler: String(value) }));
    return { text: steps.map(({ filler }) => filler).join(''), steps };
  },
  remove(text, { mark = '', filler }) {
    if (withLf(text) === filler) return '';
    if (text.includes(mark))
      throw new Error('it has been changed since heed wrote it, so it is for you to delete');
    return text;
  },
};
