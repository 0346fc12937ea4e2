import { Fragment, type VNode } from 'preact';
import { AGENTS } from '../../../core/history/agents';
import { useLimit, useRead, type ViewProps } from '../api';
import { Choice, SearchBox } from '../filters';
import { clock, counted, day } from '../format';
import { Await, Empty, Flag, More, NoticeBox, Share, useTitle } from '../parts';
import { href, useRoute } from '../router';
import { Row, Split } from '../split';
import { Commit } from './commit';

export function Commits({ overview }: ViewProps): VNode {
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
        <Choice name="kind" label="All commits" options={kinds} />
        <Choice name="agent" label="Agent" options={AGENTS.map((name) => [name, name])} />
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
              {day(authored) !== day(page.rows[i - 1]?.authored ?? '') && <h3>{day(authored)}</h3>}
              <Row
                address={href(['commits', sha], filters)}
                isCurrent={Boolean(selected && sha.startsWith(selected))}
              >
                <span class="node" data-summarised={summarised} />
                <strong>{subject || '(no subject)'}</strong>
                <span class="meta">
                  <time>{clock(authored)}</time>
                  <span class="fill">
                    {agents.length > 0 ? `${author} with ${agents.join(', ')}` : author}
                  </span>
                  {learned > 0 && <Flag tone="good">{counted(learned, 'entry')}</Flag>}
                  <Share {...lines} />
                </span>
              </Row>
            </Fragment>
          ))}
          {page.rows.length === 0 && <Empty title="No commit matches" />}
          <More page={page} onMore={showMore} />
          {page.notes.map((note) => (
            <NoticeBox key={note} text={note} />
          ))}
        </>
      )}
    </Await>
  );
  return (
    <Split
      label="Commits"
      head={head}
      list={<div class="timeline">{list}</div>}
      detail={selected && <Commit sha={selected} filters={filters} />}
      selected={selected}
      isOpen={Boolean(named)}
      back={href(['commits'], filters)}
    />
  );
}
