import { count } from '../base/util/text';
import { type Finding, isFailing, type Lint } from '../features/lint/lint';
import { annotation } from './github';
import { good, warning } from './style';
import { joinPresent } from './text';

export function describeLint(lint: Lint): string {
  const place = ({ file, line }: Finding): string => (line ? `${file}:${line}` : file);
  return [
    ...lint.fixed.map((one) => `${place(one)}: ${good('fixed')}: ${one.cause}.`),
    ...lint.findings.map((one) => `${place(one)}: ${warning(one.rule)}: ${one.cause}. ${one.fix}`),
    ...lint.unwritten.map((reason) => `Not fixed: ${reason}`),
    verdictOf(lint),
  ].join('\n');
}

export function annotateLint(lint: Lint): string {
  return [
    ...lint.findings.map(({ rule, file, line, cause, fix }) =>
      annotation({
        level: isFailing({ rule }) ? 'error' : 'warning',
        file,
        line,
        title: `heed lint: ${rule}`,
        message: `${cause}. ${fix}`,
      }),
    ),
    ...lint.unwritten.map((message) => annotation({ level: 'warning', message })),
    verdictOf(lint),
  ].join('\n');
}

function verdictOf({ checked, findings, fixed }: Lint): string {
  const { length: fixable } = findings.filter((one) => one.fixable);
  const found = findings.length > 0 ? count(findings.length, 'finding') : 'No findings';
  return joinPresent(' ', [
    fixed.length > 0 && `Fixed ${fixed.length}.`,
    `${found}${fixed.length > 0 ? ' left' : ''} in ${count(checked, 'file')}.`,
    fixable > 0 && `\`heed lint --fix\` mends ${fixable}.`,
  ]);
}
