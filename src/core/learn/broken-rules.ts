import path from 'node:path';
import type { Project } from '../../base/project/project';
import { addTo, unique } from '../../base/util/collections';
import { pathInside } from '../../base/util/files';
import { hashText } from '../../base/util/text';
import { deriveId } from '../entries/id';
import { kindOfFile } from '../scope/languages';
import type { Finding } from '../transcripts/findings/finding';
import type { EditEvent, RunEvent, Session, SessionEvent } from '../transcripts/session';
import { findFix, findFixCommand, isEditOfFile } from './fix';
import { shortenWords } from './invocation';
import { noteObservation, type Observation } from './observation';
import { quoteCode, quoteWords, sanitise } from './quote';

const MESSAGE_CHARS = 110;
const LINE_CHARS = 400;
const CODE_CHARS = 60;
const MAX_PLACES = 20;
/** Of one rule's findings in one run, this many are tried for an example. */
const MAX_TRIED = 3;

/** Lists the rules that a session's checks found broken, for each kind of file. */
export function observeBrokenRules(project: Project, { events }: Session): Observation[] {
  const all = new Map<string, Observation>();
  const places = new Map<string, string[]>();
  const madeHere = new Set<string>();
  const edits: EditEvent[] = [];
  for (const [place, event] of events.entries()) {
    if (event.type === 'edit') edits.push(event);
    if (event.type !== 'run' || !event.findings || !ranCheck(event, edits)) continue;
    for (const [id, findings] of groupByRule(project, event.findings, edits)) {
      noteObservation(all, { ...describeRule(project, events, place, findings), id });
      for (const { file, message, source } of findings) {
        if (edits.some((edit) => isEditOfFile(edit, file))) madeHere.add(id);
        else addTo(places, id, hashText(`${path.basename(file)} ${message.replace(/\d+/g, '')} ${source}`));
      }
    }
  }
  return Array.from(all.values(), (one) =>
    madeHere.has(one.id) ? one : { ...one, places: unique(places.get(one.id) ?? []).slice(0, MAX_PLACES) },
  );
}

/** A command that only prints a file may show an old log or a fixture, unless the session wrote the file. */
function ranCheck({ actions, command }: RunEvent, edits: EditEvent[]): boolean {
  return (
    actions.length > 0 ||
    /\.output\b/.test(command) ||
    edits.some((edit) => !edit.text?.added && command.includes(edit.path))
  );
}

/** Shortens long paths, which belong to one finding and would crowd out what is wrong. */
const withoutFolders = (message: string): string => message.replace(/(?<![\w./:-])(?:[\w.-]+\/){2,}/g, '…/');

type FindingWithKind = Finding & { kind: string };

function groupByRule(
  { root }: Project,
  findings: Finding[],
  edits: EditEvent[],
): Map<string, FindingWithKind[]> {
  const groups = new Map<string, FindingWithKind[]>();
  const likeliest = findings.find(({ file }) => file)?.file ?? edits.at(-1)?.path ?? '';
  for (const finding of findings) {
    const { file, tool, rule, isOrdinary } = finding;
    const kind = kindOfFile(file || likeliest);
    const isOutside = path.isAbsolute(file) && pathInside(root, file) === undefined;
    const isElsewhere = isOutside && !edits.some((edit) => isEditOfFile(edit, file));
    if (kind && !isOrdinary && !isElsewhere)
      addTo(groups, deriveId('checklist', kind, tool, rule), { ...finding, kind });
  }
  return groups;
}

function describeRule(
  project: Project,
  events: SessionEvent[],
  place: number,
  findings: FindingWithKind[],
): Omit<Observation, 'id'> {
  const { at } = events[place] as RunEvent;
  // A filter such as grep may have left a finding without its message.
  const worded = findings.filter(({ message }) => message);
  const clean = (line: string): string => sanitise(project, line, LINE_CHARS);
  const fixes = (worded.length > 0 ? worded : findings).slice(0, MAX_TRIED).map((finding) => ({
    finding,
    // One reformatted line is no example for the next.
    fix: finding.rule === 'format' ? undefined : findFix(events, place, finding, clean),
  }));
  const { finding, fix } = fixes.find((one) => one.fix) ?? (fixes[0] as (typeof fixes)[number]);
  const { kind, rule, message, file } = finding;
  const code = (text: string): string => quoteCode(project, text, CODE_CHARS);
  const fixer = fix ? undefined : findFixCommand(events, place, finding);
  const example = fix
    ? `${code(fix.before)} → ${code(fix.after)}`
    : fixer && `Mended by ${code(shortenWords(fixer))}.`;
  return {
    checklist: kind,
    title: `${sanitise(project, rule, 60).replace(/[^\w@:/ .#-]/g, '')}${message && `: ${quoteWords(project, withoutFolders(clean(message)), MESSAGE_CHARS)}`}`,
    example,
    remedy: example && (fixer ? 'command' : 'edit'),
    where: sanitise(project, file, 120),
    at,
    times: 1,
    needs: 2,
  };
}
