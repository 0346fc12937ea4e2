import { clip, formatCount } from '../base/util/text';
import type { AnswerData, SymbolChange } from '../features/code/answers';
import { dimRange, noteOmitted } from './code';
import { bad, bold, dim, good, warning } from './style';

const STYLES = { added: good, removed: bad, changed: warning, moved: warning, renamed: warning };

function describeChange(one: SymbolChange): string {
  const { change, before, file, name, kind, signature } = one;
  const verb = STYLES[change](change);
  if (one.topLevel) return `${verb} outside any symbol`;
  if (!name) return before ? `${verb} from ${before.file}` : verb;
  // The lines of a removed symbol are those of the old file, where they would mislead.
  const head = `${verb} ${kind} ${name}${change === 'removed' ? '' : ` ${dimRange(one)}`}`;
  if (!before) return head;
  if (change !== 'changed')
    return `${head}, from ${before.file === file ? '' : `${before.file}::`}${before.name}`;
  return kind === 'variable' || kind === 'field'
    ? head
    : `${head}\n    ${dim('was')} ${clip(before.signature, 160)}\n    ${dim('now')} ${clip(signature, 160)}`;
}

export function describeChanges({ base, tip, symbols, total, files }: AnswerData['changes']): string[] {
  const sides = `from ${base?.slice(0, 7) ?? 'nothing'} to ${tip?.slice(0, 7) ?? 'the work tree'}`;
  if (total === 0)
    return [
      `No symbol changed ${sides}.${tip ? '' : ' For commits, give an earlier one, or a range such as main..topic.'}`,
    ];
  const lines = symbols.flatMap((one, at) => {
    const isFile = !one.name && !one.topLevel;
    if (isFile) return `${bold(one.file)}: ${describeChange(one)}`;
    return [...(symbols[at - 1]?.file === one.file ? [] : [bold(one.file)]), `  ${describeChange(one)}`];
  });
  return [
    `${formatCount(total, 'change')} in ${formatCount(files, 'file')}, ${sides}`,
    '',
    ...lines,
    ...noteOmitted(symbols.length, total),
  ];
}
