import { Fragment, type VNode } from 'preact';
import type { WhySummary } from '../../features/why/why';
import { useLimit } from '../../web/page/api';
import { formatCompact, formatDay, formatDayTime, formatNumber, formatQuantity } from '../../web/page/format';
import { Markdown } from '../../web/page/markdown';
import {
  Await,
  Fact,
  Flag,
  KindLabel,
  MoreButton,
  Panel,
  ShareBar,
  TextWithCode,
  useTitle,
} from '../../web/page/parts';
import { href, useRoute } from '../../web/page/router';
import { Row, SplitView } from '../../web/page/split';
import { useAnswer, type ViewProps } from './api';
import { entryAddress, MissingNotice, ProjectFilter, ProjectName } from './parts';

const MAX_COMMITS = 1_000;
const MAX_FILES = 100;

const describeWho = ({ author, agents }: { author: string; agents: string[] }): string =>
  agents.length > 0 ? `${author} with ${agents.join(', ')}` : author;

export function CommitsView({ overview }: ViewProps): VNode {
  const { parts, params } = useRoute();
  const [wanted, showMore] = useLimit(params);
  const limit = Math.min(wanted, MAX_COMMITS);
  const loaded = useAnswer('commits', { project: params.project, limit });
  const rows = loaded.data?.commits ?? [];
  const [, project = rows[0]?.project, sha = rows[0]?.sha] = parts;
  useTitle(parts[1] ? undefined : 'Commits');

  const list = (
    <Await loaded={loaded}>
      {({ missing }) => (
        <div class="timeline">
          <MissingNotice missing={missing} />
          {rows.map((row, i) => (
            <Fragment key={row.project + row.sha}>
              {formatDay(row.authored) !== formatDay(rows[i - 1]?.authored ?? '') && (
                <h3>{formatDay(row.authored)}</h3>
              )}
              <Row
                address={href(['commits', row.project, row.sha], params)}
                isCurrent={row.project === project && row.sha === sha}
              >
                <span class="node" data-summarised={row.summarised} />
                <strong>{row.subject || '(no subject)'}</strong>
                <span class="meta">
                  <ProjectName name={row.project} />
                  <span class="fill">{describeWho(row)}</span>
                  {row.learned > 0 && <Flag tone="good">{formatQuantity(row.learned, 'entry')}</Flag>}
                  <ShareBar {...row.lines} />
                </span>
              </Row>
            </Fragment>
          ))}
          <MoreButton page={{ rows, more: rows.length === limit && limit < MAX_COMMITS }} onMore={showMore} />
        </div>
      )}
    </Await>
  );
  return (
    <SplitView
      label="Commits"
      head={
        <div class="filters">
          <ProjectFilter overview={overview} />
          <a href="/projects">Agent share and tokens</a>
        </div>
      }
      list={list}
      detail={project && sha && <CommitView project={project} sha={sha} namesPage={Boolean(parts[1])} />}
      selected={sha}
      isOpen={Boolean(parts[1])}
      back={href(['commits'], params)}
    />
  );
}

function CommitView({
  project,
  sha,
  namesPage,
}: {
  project: string;
  sha: string;
  namesPage: boolean;
}): VNode {
  const loaded = useAnswer('why', { project, target: sha, all: 'true' });
  const [answer] = loaded.data?.answers ?? [];
  const [commit] = answer?.commits ?? [];
  useTitle(namesPage ? commit?.subject : undefined);
  return (
    <Await loaded={loaded}>
      {() =>
        answer &&
        commit && (
          <>
            <header class="head">
              <div class="meta">
                <ProjectName name={answer.project} />
                <span class="mono">{commit.sha.slice(0, 10)}</span>
                <time>{formatDayTime(commit.authored)}</time>
                <span>{describeWho(commit)}</span>
              </div>
              <h1>{commit.subject || '(no subject)'}</h1>
            </header>
            {commit.body && <p class="plain">{commit.body}</p>}
            {answer.entries.length > 0 && (
              <Panel title="What it taught">
                {answer.entries.map(({ id, kind, title, text }) => (
                  <div class="card" key={id}>
                    <span class="entry-link">
                      <KindLabel kind={kind} />
                      <a href={entryAddress(answer.project, id)}>
                        <TextWithCode text={title} />
                      </a>
                    </span>
                    {text !== title && <Markdown text={text} file={`${answer.project}/`} />}
                  </div>
                ))}
              </Panel>
            )}
            {commit.summaries.map((summary) => (
              <SummaryPanel key={summary.id} summary={summary} known={[summary.title, commit.body.trim()]} />
            ))}
            <Panel title="Files" note={formatNumber(commit.files.length)}>
              <ul class="lines">
                {commit.files.slice(0, MAX_FILES).map((file) => (
                  <li key={file} class="mono">
                    {file}
                  </li>
                ))}
              </ul>
              {commit.files.length > MAX_FILES && (
                <p class="quiet">And {formatQuantity(commit.files.length - MAX_FILES, 'more file')}.</p>
              )}
            </Panel>
          </>
        )
      }
    </Await>
  );
}

/** `known` are the texts that the page shows already. */
function SummaryPanel({ summary, known }: { summary: WhySummary; known: string[] }): VNode {
  const { sections, model, tokens, lines } = summary;
  return (
    <Panel title="Summary">
      {sections
        .filter(({ text }) => !known.includes(text.trim()))
        .map(({ heading, text }) => (
          <Fragment key={heading + text}>
            {heading && <h3>{heading}</h3>}
            <Markdown text={text} />
          </Fragment>
        ))}
      <dl class="facts">
        <Fact name="Model">{model}</Fact>
        <Fact name="Agent's share">
          {Boolean(lines?.added) &&
            `${formatNumber(lines?.agent ?? 0)} of ${formatQuantity(lines?.added ?? 0, 'added line')}`}
        </Fact>
        <Fact name="Tokens">
          {tokens &&
            tokens.input + tokens.output > 0 &&
            `${formatCompact(tokens.input)} in, ${formatCompact(tokens.output)} out`}
        </Fact>
      </dl>
    </Panel>
  );
}
