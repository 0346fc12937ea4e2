import { Fragment, type VNode } from 'preact';
import type { Reads } from '../../routes';
import { useRead } from '../api';
import { formatCompact, formatDayTime, formatNumber, formatQuantity } from '../format';
import { Markdown } from '../markdown';
import { Await, EntryFlags, EntryLink, Fact, Panel, ShareBar, Tabs, TextWithCode, useTitle } from '../parts';
import { href, type Params, useRoute } from '../router';
import { TranscriptView } from './transcript';

type CommitData = Reads['commit'];
type SummaryProps = { summary: CommitData['summaries'][number]; commit: CommitData };

export function CommitView({ sha, filters }: { sha: string; filters: Params }): VNode {
  const { parts, params } = useRoute();
  const loaded = useRead('commit', { id: sha });
  useTitle(parts[1] && loaded.data?.subject);
  return (
    <Await loaded={loaded}>
      {(commit) => {
        const { subject, author, authored, agents, kept } = commit;
        const showsTranscript = parts[2] === 'transcript';
        const shown = showsTranscript ? (params.session ?? kept.at(-1)?.session) : undefined;
        const tabs = kept.map(({ session }, i) => ({
          label: kept.length > 1 ? `Transcript ${i + 1}` : 'Transcript',
          address: href(['commits', commit.sha, 'transcript'], {
            ...filters,
            session: kept.length > 1 ? session : '',
          }),
          isCurrent: session === shown,
        }));
        const first = {
          label: 'Summary',
          address: href(['commits', commit.sha], filters),
          isCurrent: !showsTranscript,
        };
        return (
          <>
            <header class="head">
              <div class="meta">
                <span class="mono" title={commit.sha}>
                  {commit.sha.slice(0, 10)}
                </span>
                <time>{formatDayTime(authored)}</time>
                <span>{agents.length > 0 ? `${author} with ${agents.join(', ')}` : author}</span>
              </div>
              <h1>{subject || '(no subject)'}</h1>
            </header>
            {tabs.length > 0 && <Tabs label="This commit" tabs={[first, ...tabs]} />}
            {showsTranscript ? (
              <TranscriptView key={commit.sha + shown} sha={commit.sha} session={shown} />
            ) : (
              <CommitDetails commit={commit} />
            )}
          </>
        );
      }}
    </Await>
  );
}

function CommitDetails({ commit }: { commit: CommitData }): VNode {
  const { body, remarks, summaries, wisdom, files, lines, kept } = commit;
  const byAgent = `an agent wrote ${formatNumber(lines.agent)} of ${formatQuantity(lines.added, 'added line')}`;
  const whyNoTranscript =
    summaries.length > 0
      ? 'This clone has no transcript for this commit. `heed sessions pull` fetches those that your team has shared, and `heed init --transcripts notes` keeps your own.'
      : "No summary. heed writes one for a commit that it finds an agent's session behind. If a teammate kept that session, `heed sessions pull` fetches it.";
  return (
    <>
      {body && <p class="plain">{body}</p>}
      {remarks.length > 0 && (
        <dl class="facts">
          {remarks.map(({ key, value }) => (
            <Fact key={key + value} name={key}>
              {value}
            </Fact>
          ))}
        </dl>
      )}
      {wisdom.length > 0 && (
        <Panel title="What it taught">
          {wisdom.map(({ kind, title, text, row }) => (
            <div class="card" key={row?.id ?? title}>
              <div class="meta">
                <EntryLink id={row?.id} kind={kind} title={title} />
                {row && <EntryFlags entry={row} />}
              </div>
              {text !== title && <Markdown text={text} />}
            </div>
          ))}
        </Panel>
      )}
      {summaries.map((summary) => (
        <Summary key={summary.id} summary={summary} commit={commit} />
      ))}
      <Panel title="Files" note={lines.added > 0 ? byAgent : formatNumber(files.total ?? 0)}>
        <ul class="lines">
          {files.rows.map((row) => (
            <li key={row.file}>
              <a class="fill mono" href={href(['commits'], { q: `./${row.file}` })}>
                {row.file}
              </a>
              {row.added > 0 && <span class="aside">+{formatNumber(row.added)}</span>}
              <ShareBar {...row} />
            </li>
          ))}
        </ul>
        {files.more && (
          <p class="quiet">And {formatQuantity((files.total ?? 0) - files.rows.length, 'more file')}.</p>
        )}
      </Panel>
      {kept.length === 0 && (
        <p class="quiet footnote">
          <TextWithCode text={whyNoTranscript} />
        </p>
      )}
    </>
  );
}

function Summary({ summary, commit }: SummaryProps): VNode {
  const { id, title, file, at, sections, model, branch, tokens, subagents } = summary;
  const told = sections.filter(({ text }) => text !== title && text.trim() !== commit.body.trim());
  const spent =
    tokens &&
    tokens.input + tokens.output > 0 &&
    `${formatCompact(tokens.input)} in, of which ${formatCompact(tokens.cached)} cached; ${formatCompact(tokens.output)} out`;
  return (
    <Panel title="Summary" note={title !== commit.subject && `from “${title}”`}>
      {told.map(({ heading, text }, i) => (
        <Fragment key={heading + text}>
          {heading && heading !== told[i - 1]?.heading && <h3>{heading}</h3>}
          <Markdown text={text} />
        </Fragment>
      ))}
      <dl class="facts">
        <Fact name="Model">{model}</Fact>
        <Fact name="Tokens">{spent}</Fact>
        <Fact name="Subagents">{subagents}</Fact>
        <Fact name="Branch">{branch && <a href={href(['commits'], { q: branch })}>{branch}</a>}</Fact>
        <Fact name="File">
          {file && (
            <span class="mono">
              {at ? `${at.slice(0, 7)}:${file}` : <a href={href(['entries', id])}>{file}</a>}
            </span>
          )}
        </Fact>
      </dl>
    </Panel>
  );
}
