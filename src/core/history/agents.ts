import type { LogCommit } from '../../base/git/log';
import { unique } from '../../base/util/collections';
import type { Entry } from '../entries/entry';

/** How agents sign commits. A first name alone is no evidence: people are called Claude and Devin too. */
const SIGNATURES: [agent: string, signature: RegExp][] = [
  ['claude-code', /<noreply@anthropic\.com>|^claude(?:\[bot\]| (?:code|opus|sonnet|haiku)\b)/i],
  ['codex', /<(?:codex|noreply)@openai\.com>|^(?:openai |chatgpt-)?codex(?:-connector\[bot\]| cli)? </i],
  ['gemini', /^gemini(?:[ -](?:cli|code[ -]assist(?:\[bot\])?))? <|^google-labs-jules\[bot\]/i],
  ['cursor', /@cursor\.(?:com|sh)>|^cursor(?: agent|\[bot\]) </i],
  ['copilot', /^(?:github )?copilot(?:-swe-agent\[bot\])? </i],
  ['opencode', /@opencode\.ai>|^opencode(?:-agent\[bot\])? </i],
  ['aider', /@aider\.chat>|\(aider\) </i],
  ['devin', /^devin-ai-integration\[bot\]/i],
  ['amp', /@ampcode\.com>/i],
  ['openhands', /@all-hands\.dev>/i],
];

/** Finds the agents that a commit names as its author or as co-authors. */
export function findSigningAgents({ author, email, body }: LogCommit): string[] {
  const coAuthors = Array.from(body.matchAll(/^\s*co-authored-by:\s*(.+)/gim), ([, who = '']) => who);
  const signers = [`${author} <${email}>`, ...coAuthors];
  return SIGNATURES.flatMap(([agent, signature]) =>
    signers.some((who) => signature.test(who)) ? agent : [],
  );
}

/** The agents behind a commit: those of its summaries, and those that signed it. */
export function listAgents(commit: LogCommit & { summaries: { summary: Entry }[] }): string[] {
  const summarised = commit.summaries.flatMap(
    ({ summary }) => summary.work?.agent.split(', ').filter(Boolean) ?? [],
  );
  return unique([...summarised, ...findSigningAgents(commit)]);
}

/** Every agent that a commit can be credited to. */
export const AGENTS: string[] = SIGNATURES.map(([agent]) => agent);
