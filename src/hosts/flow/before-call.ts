import { sendFileChecklists } from '../../inject/checklist';
import type { Context } from '../../inject/context';
import { type Call, cueBefore } from '../../inject/cue';
import type { Delivery } from '../../inject/deliver';
import { holdOrAdvise } from '../../inject/hold';
import { count } from '../../state/text';
import { type HookEvent, merge } from '../hook';
import { failOpen, heavy, withIndex } from '../runtime';
import { capturing } from './follow-up';

/** Before an edit or a command. `prompt` gives the person's latest words. */
export function beforeCall(
  event: HookEvent,
  context: Context,
  call: Exclude<Call, { type: 'read' }>,
  prompt: () => string,
): Delivery | undefined {
  const { project, cwd } = event;
  const cue = cueBefore(call, { project, cwd, prompt });
  const reply = withIndex(project, cue.readOnly ? 'glance' : 'quick', (index) => {
    const recipient = { project, index, context };
    const advice = holdOrAdvise(recipient, call, cue);
    // A script on the command line often writes the files that it names.
    const script = call.type === 'command' && /<<| -[ce] /.test(call.command) ? call.command : '';
    return cue.readOnly
      ? advice
      : { ...advice, ...merge(advice, sendFileChecklists(recipient, cue, script)) };
  });
  const pushes = cue.commands.some(([program, verb]) => program === 'git' && verb === 'push');
  return pushes && !reply?.notice ? { ...reply, notice: pushReminder(event) } : reply;
}

/** For the person only: the model is never told to commit. */
function pushReminder(event: HookEvent): string | undefined {
  const project = capturing(event);
  const files = project
    ? (failOpen(project, 'pre-tool-use', () => heavy().unsharedFiles(project)) ?? [])
    : [];
  if (files.length === 0) return undefined;
  return `heed: ${count(files.length, 'file')} in .heed/ not committed before this push (\`heed commit\` shares them)`;
}
