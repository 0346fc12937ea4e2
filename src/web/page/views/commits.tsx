import { Fragment, type VNode } from 'preact';
import { AGENTS } from '../../../core/history/agents';
import { useLimit, useRead, type ViewProps } from '../api';
import { SearchBox, SelectFilter } from '../filters';
import { formatClock, formatDay, formatQuantity } from '../format';
import { Await, Empty, Flag, MoreButton, NoticeBox, ShareBar, useTitle } from '../parts';
import { href, useRoute } from '../router';
import { Row, SplitView } from '../split';
import { CommitView } from './commit';

export function CommitsView({ overview }: ViewProps): VNode {
  return overview.isGit ? (
    <Timeline overview={overview} />
  ) : (
    <Empty icon="commits" title="No commits">
      <p>This folder is not a git repository.</p>
    </Empty>
  );
}

function Timeline({ overview }: ViewProps): VNode {
  const { parts, params } = useRoute();
  const filters = { q: params.q, kind: params.kind, agent: params.agent };
  const [limit, showMore] = useLimit(filters, 50);
  const loaded = useRead('commits', { ...filters, limit });
  const [, named] = parts;
  const selected = named ?? loaded.data?.rows[0]?.sha;
  const isFiltered = Object.values(filters).some(Boolean);
  useTitle(named ? undefined : 'Commits');
  if (loaded.data?.rows.length === 0 && !loaded.isOutdated && !isFiltered && !named)
    return (
      <Empty icon="commits" title="No commits yet">
        <p>After a commit that an agent worked on, its summary and what it taught show up here.</p>
      </Empty>
    );

  const kinds = overview.kinds.flatMap(([kind]) =>
    kind === 'doc' ? [] : [[kind, kind === 'summary' ? 'with a summary' : `taught: ${kind}`] as const],
  );
  const head = (
    <>
      <SearchBox name="q" label="A file, file:line, branch or range" onEnter />
      <div class="filters">
        <SelectFilter name="kind" label="All commits" options={kinds} />
        <SelectFilter name="agent" label="Agent" options={AGENTS.map((name) => [name, name])} />
        {isFiltered && <a href="/commits">Clear</a>}
      </div>
    </>
  );
  const list = (
    <Await loaded={loaded}>
      {(page) => (
        <>
          {page.rows.map(({ sha, subject, author, authored, agents, lines, learned, summarised }, i) => (
            <Fragment key={sha}>
              {formatDay(authored) !== formatDay(page.rows[i - 1]?.authored ?? '') && (
                <h3>{formatDay(authored)}</h3>
              )}
              <Row
                address={href(['commits', sha], filters)}
                isCurrent={Boolean(selected && sha.startsWith(selected))}
              >
                <span class="node" data-summarised={summarised} />
                <strong>{subject || '(no subject)'}</strong>
                <span class="meta">
                  <time>{formatClock(authored)}</time>
                  <span class="fill">
                    {agents.length > 0 ? `${author} with ${agents.join(', ')}` : author}
                  </span>
                  {learned > 0 && <Flag tone="good">{formatQuantity(learned, 'entry')}</Flag>}
                  <ShareBar {...lines} />
                </span>
              </Row>
            </Fragment>
          ))}
          {page.rows.length === 0 && <Empty title="No commit matches" />}
          <MoreButton page={page} onMore={showMore} />
          {page.notes.map((note) => (
            <NoticeBox key={note} text={note} />
          ))}
        </>
      )}
    </Await>
  );
  return (
    <SplitView
      label="Commits"
      head={head}
      list={<div class="timeline">{list}</div>}
      detail={selected && <CommitView sha={selected} filters={filters} />}
      selected={selected}
      isOpen={Boolean(named)}
      back={href(['commits'], filters)}
    />
  );
}
