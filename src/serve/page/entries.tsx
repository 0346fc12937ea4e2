import type { VNode } from 'preact';
import { KINDS } from '../../core/entries/entry';
import { SCOPE_KEY_INFO, SCOPE_KEYS } from '../../core/entries/scope-keys';
import { describeChanges } from '../../core/search/label';
import { useLimit } from '../../web/page/api';
import { SearchBox, SelectFilter } from '../../web/page/filters';
import { formatDay } from '../../web/page/format';
import { Markdown } from '../../web/page/markdown';
import {
  Await,
  Empty,
  EntryFlags,
  Fact,
  KindLabel,
  MoreButton,
  Panel,
  TextWithCode,
  useTitle,
} from '../../web/page/parts';
import { href, useRoute } from '../../web/page/router';
import { Row, SplitView } from '../../web/page/split';
import { EntryRowBody } from '../../web/page/views/entries';
import { type Answers, useAnswer, type ViewProps } from './api';
import { entryAddress, MissingNotice, ProjectFilter, ProjectName } from './parts';

type Found = Answers['entries']['entries'][number] & Partial<Answers['search']['hits'][number]>;

const MAX_HITS = 100;
const MAX_LISTED = 1_000;
const FIRST_SCREEN_LINES = 30;
const FRONTMATTER = /^---[ \t]*\n(?:.*\n)*?---[ \t]*(?:\n|$)/;

export function EntriesView({ overview }: ViewProps): VNode {
  const { parts, params } = useRoute();
  const q = params.q?.trim();
  const [wanted, showMore] = useLimit(params, 50);
  const most = q ? MAX_HITS : MAX_LISTED;
  const limit = Math.min(wanted, most);
  const loaded = useAnswer(q ? 'search' : 'entries', {
    q,
    project: params.project,
    kind: params.kind,
    limit,
  });
  const { data } = loaded;
  const found: Found[] = !data ? [] : 'hits' in data ? data.hits : data.entries;
  const nameOf = ({ project, id }: Found): string => `${project}/${id}`;
  // An entry's best section stands for it.
  const rows = found.filter(
    (one, i) => !q || found.findIndex((other) => nameOf(other) === nameOf(one)) === i,
  );
  const named = parts.slice(1).join('/');
  const selected = named || (rows[0] && nameOf(rows[0]));
  useTitle(named ? undefined : 'Entries');

  const head = (
    <>
      <SearchBox name="q" label="Search all projects" />
      <div class="filters">
        <ProjectFilter overview={overview} />
        <SelectFilter name="kind" label="Kind" options={KINDS.map((kind) => [kind, kind] as const)} />
        {Object.keys(params).length > 0 && <a href="/entries">Clear</a>}
      </div>
    </>
  );
  const list = (
    <Await loaded={loaded}>
      {({ missing }) => (
        <>
          <MissingNotice missing={missing} />
          {rows.map((row) => (
            <Row
              key={nameOf(row)}
              address={entryAddress(row.project, row.id, params)}
              isCurrent={nameOf(row) === selected}
            >
              <EntryRowBody
                row={{ ...row, day: row.created, scope: [] }}
                note={[row.project, ...(row.alsoIn ?? [])].join(', ')}
              />
            </Row>
          ))}
          {rows.length === 0 && (
            <Empty title="Nothing matches">
              <p>
                {!q && params.kind === 'summary'
                  ? 'Summaries are found by their words.'
                  : 'Try other words, or fewer filters.'}
              </p>
            </Empty>
          )}
          <MoreButton page={{ rows, more: found.length === limit && limit < most }} onMore={showMore} />
        </>
      )}
    </Await>
  );
  return (
    <SplitView
      label="Entries"
      head={head}
      list={list}
      detail={
        selected && (
          <EntryView
            name={selected}
            namesPage={Boolean(named)}
            match={rows.find((row) => nameOf(row) === selected)}
          />
        )
      }
      selected={selected}
      isOpen={Boolean(named)}
      back={href(['entries'], params)}
    />
  );
}

/** `name` is the project, a slash, and the entry's id or file. A relative link in an entry keeps that form. */
function EntryView({ name, namesPage, match }: { name: string; namesPage: boolean; match?: Found }): VNode {
  const [project, ...id] = name.split('/');
  const loaded = useAnswer('read', { project, id: id.join('/') });
  useTitle(namesPage ? loaded.data?.title : undefined);
  return (
    <Await loaded={loaded}>
      {(entry) => (
        <>
          <header class="head">
            <div class="meta">
              <ProjectName name={entry.project} />
              <KindLabel kind={entry.kind} />
              <EntryFlags entry={entry} />
              {entry.created && <time>{formatDay(entry.created)}</time>}
            </div>
            <h1>
              <TextWithCode text={entry.title} />
            </h1>
            <p class="file mono">{entry.file ?? `commit ${entry.commit?.slice(0, 10)}`}</p>
          </header>
          {entry.stale && (
            <p class="notice" data-tone="warn">
              This may no longer hold: {describeChanges(entry.changes)}.
            </p>
          )}
          {match && !loaded.isOutdated && <BestSection entry={entry} match={match} />}
          <Markdown text={entry.text.replace(FRONTMATTER, '')} file={linkBase(entry)} title={entry.title} />
          <ScopePanel entry={entry} />
        </>
      )}
    </Await>
  );
}

const linkBase = ({ project, file }: Answers['read']): string => `${project}/${file ?? ''}`;

/** In a long document, the section that the search found is shown first. */
function BestSection({
  entry,
  match: { startLine = 0, endLine },
}: {
  entry: Answers['read'];
  match: Found;
}): VNode | null {
  return startLine > FIRST_SCREEN_LINES ? (
    <div class="card best">
      <span class="meta">
        Best match, lines {startLine} to {endLine}
      </span>
      <Markdown
        text={entry.text
          .split('\n')
          .slice(startLine - 1, endLine)
          .join('\n')}
        file={linkBase(entry)}
      />
    </div>
  ) : null;
}

function ScopePanel({ entry: { scope, tags, always } }: { entry: Answers['read'] }): VNode | null {
  const lists = [
    ...SCOPE_KEYS.map((key) => [SCOPE_KEY_INFO[key].label, scope[key]] as const),
    ['Tags', tags] as const,
  ];
  const given = lists.filter(([, items]) => items.length > 0);
  return always || given.length > 0 ? (
    <Panel title="Scope">
      <dl class="facts">
        <Fact name="Applies">{always && 'Always, from the start of each session'}</Fact>
        {given.map(([label, items]) => (
          <Fact key={label} name={label}>
            <span class="chips">
              {items.map((item) => (
                <code key={item}>{item}</code>
              ))}
            </span>
          </Fact>
        ))}
      </dl>
    </Panel>
  ) : null;
}
