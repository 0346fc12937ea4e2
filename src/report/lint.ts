import { formatCount } from '../base/util/text';
import { isFailing, type LintFinding, type LintResult } from '../features/lint/lint';
import { formatAnnotation } from './github';
import { good, warning } from './style';
import { joinPresent } from './text';

export function describeLint(lint: LintResult): string {
  const place = ({ file, line }: LintFinding): string => (line ? `${file}:${line}` : file);
  return [
    ...lint.fixed.map((one) => `${place(one)}: ${good('fixed')}: ${one.cause}.`),
    ...lint.findings.map((one) => `${place(one)}: ${warning(one.rule)}: ${one.cause}. ${one.fix}`),
    ...lint.unwritten.map((reason) => `Not fixed: ${reason}`),
    describeVerdict(lint),
  ].join('\n');
}

export function annotateLint(lint: LintResult): string {
  return [
    ...lint.findings.map(({ rule, file, line, cause, fix }) =>
      formatAnnotation({
        level: isFailing({ rule }) ? 'error' : 'warning',
        file,
        line,
        title: `heed lint: ${rule}`,
        message: `${cause}. ${fix}`,
      }),
    ),
    ...lint.unwritten.map((message) => formatAnnotation({ level: 'warning', message })),
    describeVerdict(lint),
  ].join('\n');
}

function describeVerdict({ checked, findings, fixed }: LintResult): string {
  const { length: fixable } = findings.filter((one) => one.fixable);
  const found = findings.length > 0 ? formatCount(findings.length, 'finding') : 'No findings';
  return joinPresent(' ', [
    fixed.length > 0 && `Fixed ${fixed.length}.`,
    `${found}${fixed.length > 0 ? ' left' : ''} in ${formatCount(checked, 'file')}.`,
    fixable > 0 && `\`heed lint --fix\` mends ${fixable}.`,
  ]);
}
