import type { Project } from '../../base/project/project';
import { findProject, isGit, isOptedIn } from '../../base/project/project';
import { tryStat } from '../../base/util/files';
import { clip, hashText } from '../../base/util/text';
import type { Index } from '../../core/index/reader';
import { mayBlock } from '../../core/inject/block';
import type { Context } from '../../core/inject/context';
import type { HookCall } from '../../core/inject/cue';
import { identifyCall } from '../../core/inject/cue';
import type { Delivery } from '../../core/inject/deliver';
import { withLead } from '../../core/inject/deliver';
import type { CommitFault } from '../../features/check/before-commit';
import { checkPlannedCommit } from '../../features/check/before-commit';
import { planCommit } from '../../features/check/commit-line';

const LEADS = {
  blocked:
    '[heed] Blocked: this commit breaks a rule of this project, and will be refused each time. Mend it. If you cannot, do not work around the rule: stop and ask the person, who may agree to waive it.',
  held: '[heed] Not run yet: heed checked what this would commit. Mend what follows, or send the call again if it is meant; it will go through.',
  advised: '[heed] heed checked what this commits:',
};
const SEPARATELY =
  '[heed] Not run: this project has rules that a commit must keep, and heed cannot see what an earlier command in this line would write. Run those commands first, and `git add` and `git commit` in a call of their own.';
const WAIVE = 'To waive a line, put "heed-allow" and the reason in a comment on it.';
const MAX_FAULTS = 10;
const MAX_EXPLAINED = 3;

/** Checks what the agent's `git commit` would hold. A block refuses it; anything else holds it once. `withIndex` is the hook's own, which knows its outages. */
export function beforeCommit(
  withIndex: (
    project: Project,
    check: 'full',
    use: (index: Index) => Delivery | undefined,
  ) => Delivery | undefined,
  cwd: string,
  context: Context,
  call: HookCall & { type: 'command' },
): Delivery | undefined {
  const plan = planCommit(call.command, cwd);
  // The line may make the folder first, or name it by a variable.
  const project = plan && tryStat(plan.folder) && findProject(plan.folder);
  if (!plan || !project || !isGit(project) || !isOptedIn(project)) return undefined;
  return withIndex(project, 'full', (index): Delivery | undefined => {
    const { checksCommits, blocking, settings } = index.meta;
    if (!checksCommits) return undefined;
    const subjectOf = ({ key }: CommitFault): string => context.qualify(project, `commit ${hashText(key)}`);
    const faults = checkPlannedCommit(project, index, plan, call.command)
      .filter((fault) => fault.blocks || !context.heldSubjects.has(subjectOf(fault)))
      .sort((a, b) => Number(b.blocks) - Number(a.blocks));
    const guardsFiles = (number: number): boolean =>
      index.entry(number).forbid.length > 0 && mayBlock(project, index.entry(number));
    const [first] = faults;
    if (!first)
      return plan.followsProgram && blocking.some(guardsFiles)
        ? { hold: true, ...withLead(SEPARATELY, []) }
        : undefined;
    const isHeld = settings.hold !== 'never' && context.noteHold(identifyCall(call), faults.map(subjectOf));
    const outcome = first.blocks ? 'blocked' : isHeld ? 'held' : 'advised';
    const verb = {
      blocked: 'blocked a commit that breaks',
      held: 'held a commit for',
      advised: 'a commit goes against',
    }[outcome];
    return {
      hold: outcome !== 'advised',
      ...withLead(
        first.blocks && plan.followsProgram ? `${SEPARATELY} As things stand:` : LEADS[outcome],
        describeFaults(faults),
      ),
      notice: `heed: ${verb} "${clip(first.entry.title, 60)}"`,
    };
  });
}

function describeFaults(faults: CommitFault[]): string[] {
  const rest =
    faults.length > MAX_FAULTS ? [`${faults.length - MAX_FAULTS} more; \`heed check\` lists all.`] : [];
  const waive = faults.some(({ isLine }) => isLine) ? [WAIVE] : [];
  const entries = new Map(
    faults.flatMap(({ entry }) => (entry.explanation ? [[entry.id, entry] as const] : [])),
  );
  return [
    [...faults.slice(0, MAX_FAULTS).map(({ text }) => text), ...rest, ...waive].join('\n'),
    ...[...entries.values()]
      .slice(0, MAX_EXPLAINED)
      .map(({ id, title, file, explanation }) => `## ${title} (${file ?? id})\n${explanation}`),
  ];
}
