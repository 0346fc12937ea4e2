import { UsageError } from '../../../base/util/errors';
import type { CodeAnswer, PathStep, Question } from '../answers';
import { type CodeGraph, mainDefinition } from '../graph';
import { CodeScope } from '../scopes';
import { type CodeTarget, describeTarget, requireTarget, toSymbol, wholeFile } from '../target';
import { findDependants, listScopes, type Reached } from './dependants';
import { byCertainty, quoteLine, rateCertainty } from './references';

/** A shortest chain of references from one symbol or file to another. A resolved one beats any guess. */
export function path(graph: CodeGraph, question: Question): CodeAnswer<'path'> {
  const start = requireTarget(graph, question);
  const end = requireTarget(graph, { ...question, target: question.to });
  if (start.scope === end.scope && start.file === end.file)
    throw new UsageError('Both name the same symbol or file. Give two different ones.');
  const steps: PathStep[] = [];
  for (let at = findStart(graph, start, end); at?.link; at = at.link.next) {
    const { use, named, next } = at.link;
    const { line, isCall: call, source } = use;
    steps.push({
      ...(at.definition ? toSymbol(at.definition) : wholeFile(graph, source.file)),
      line,
      how: rateCertainty(use),
      call,
      through: named === next.what ? undefined : mainDefinition(named)?.qualified,
      text: quoteLine(graph, source.file, line),
      next: at.via,
    });
  }
  const [from, to, found] = [describeTarget(graph, start), describeTarget(graph, end), steps.length > 0];
  const reverse = !found && findStart(graph, end, start) !== undefined;
  return { data: { from, to, found, steps, reverse }, subjects: [from, ...steps, to] };
}

/** Searches back from `end`, and returns the part of `start` that is nearest to it. */
function findStart(graph: CodeGraph, start: CodeTarget, end: CodeTarget): Reached | undefined {
  const [starts, ends] = [new Set(listScopes(graph, start)), listScopes(graph, end)];
  // From a method to its own class, the class's other members are meant.
  const isInEnd = start.scope !== undefined && ends.includes(start.scope);
  const isStart = ({ what, link }: Reached): boolean => {
    if (!start.scope) return link?.use.source.file === start.file;
    return what instanceof CodeScope && starts.has(what);
  };
  return findDependants(graph, isInEnd ? ends.filter((one) => !starts.has(one)) : ends, {
    apart: start.scope,
  })
    .filter(isStart)
    .sort((a, b) => byCertainty(a, b) || a.depth - b.depth)[0];
}
