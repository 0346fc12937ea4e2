import type { VNode } from 'preact';
import { SCOPE_KEY_INFO, SCOPE_KEYS } from '../../../core/entries/scope-keys';
import { isDraft, isInStore } from '../../../core/entries/source-traits';
import type { Reads } from '../../routes';
import type { SinceVerified } from '../../since-verified';
import { useRead } from '../api';
import { formatDay, formatDayTime, formatQuantity } from '../format';
import { toLineFragment } from '../fragment';
import { Markdown } from '../markdown';
import {
  Await,
  EntryFlags,
  EntryLink,
  Fact,
  Flag,
  KindLabel,
  Panel,
  TextWithCode,
  useTitle,
  type WithChildren,
} from '../parts';
import { href, useRoute } from '../router';
import { OutcomePanel } from './outcomes';

export type EntryData = Reads['entry'];

/** History costs several runs of git, which moving through a list should not wait for. */
const HISTORY_DELAY_MS = 200;

const LINK_NAMES = [
  ['supersededBy', 'Superseded by'],
  ['supersedes', 'Supersedes'],
  ['related', 'Related'],
  ['taught', 'Taught'],
] as const;

interface Props {
  id: string;
  namesPage: boolean;
  /** The section that a search found, which is marked unless the address names another part. */
  section?: { startLine: number; endLine: number };
}

export function EntryView({ id, namesPage, section }: Props): VNode {
  const { params, fragment } = useRoute();
  const loaded = useRead('entry', { id });
  useTitle(namesPage ? loaded.data?.title : undefined);
  return (
    <Await loaded={loaded}>
      {(entry) => (
        <>
          <EntryHead entry={entry} />
          <ReviewNotice entry={entry}>
            {entry.status === 'active' && <a href={href(['inbox', entry.id])}>Review it in the inbox</a>}
          </ReviewNotice>
          <Markdown
            text={entry.body}
            file={entry.file}
            title={entry.title}
            firstLine={entry.bodyLine}
            address={href(['entries', entry.id], params.in ? {} : params)}
            fragment={loaded.isOutdated ? '' : fragment || (section && toLineFragment(section))}
          />
          <ScopePanel entry={entry} />
          <ChecklistPanel entry={entry} />
          <OutcomePanel outcome={entry.outcome} />
          <TriggersPanel entry={entry} />
          <LinksPanel entry={entry} />
          <SentPanel entry={entry} />
          <HistoryPanel key={entry.id} id={entry.id} />
        </>
      )}
    </Await>
  );
}

export function EntryHead({ entry }: { entry: EntryData }): VNode {
  const { id, kind, title, file, source, pack, origin, description } = entry;
  return (
    <header class="head">
      <div class="meta">
        <KindLabel kind={kind} />
        <EntryFlags entry={entry} />
        {entry.day && <time>{formatDay(entry.day)}</time>}
        {origin && <span>origin: {origin}</span>}
        {!isInStore({ source }) && !isDraft({ source }) && (
          <span>{pack ? `pack: ${pack}` : `source: ${source}`}</span>
        )}
        <a class="end" href={href(['graph'], { entry: id })} data-key="g">
          Show in graph
        </a>
      </div>
      <h1>
        <TextWithCode text={title} />
      </h1>
      {description && description !== title && <p>{description}</p>}
      {!isDraft({ source }) && <p class="file mono">{(!pack && file) || id}</p>}
    </header>
  );
}

export function ReviewNotice({ entry, children }: WithChildren & { entry: EntryData }): VNode | null {
  if (isDraft(entry))
    return (
      <p class="notice">
        An unconfirmed draft, from {formatQuantity(entry.sessions, 'session')}. {children}
      </p>
    );
  if (!entry.stale) return null;
  return (
    <div class="notice" data-tone="warn">
      <p>
        {entry.gone
          ? 'All the code that this cites is deleted, so it is not sent.'
          : 'The code has changed since this was verified.'}{' '}
        {children}
      </p>
      <ul>
        {entry.changes.map(({ target, change, movedTo, since }) => (
          <li key={target}>
            <code>{target}</code> {{ changed: 'has changed', gone: 'is gone', moved: 'has moved' }[change]}
            {movedTo && <TextWithCode text={`, and is now in \`${movedTo}\``} />}
            {since && <ChangesSince {...since} />}
          </li>
        ))}
      </ul>
    </div>
  );
}

function ChangesSince({ commits, more, uncommitted }: SinceVerified): VNode {
  return (
    <ul class="since">
      {uncommitted && (
        <li>
          <Flag>uncommitted</Flag> changes in your work tree
        </li>
      )}
      {commits.map(({ sha, subject, author, authored }) => (
        <li key={sha}>
          <a href={href(['commits', sha])}>{subject || '(no subject)'}</a>{' '}
          <span class="aside">
            {author}, {formatDay(authored)}
          </span>
        </li>
      ))}
      {more && <li class="aside">and earlier commits</li>}
    </ul>
  );
}

type ChipsProps = { name: string; items: string[]; address?: (item: string) => string };

function Chips({ name, items, address }: ChipsProps): VNode | null {
  if (items.length === 0) return null;
  return (
    <Fact name={name}>
      <span class="chips">
        {items.map((item) => (
          <code key={item}>{address ? <a href={address(item)}>{item}</a> : item}</code>
        ))}
      </span>
    </Fact>
  );
}

export function ScopePanel({ entry }: { entry: EntryData }): VNode {
  const { keys, always, onlySearched, source, evidence } = entry;
  const given = SCOPE_KEYS.filter((key) => keys[key].length > 0);
  const atPath = (item: string): string => href(['entries'], { path: item.split('::')[0] });
  const byWords = entry.triggers.some(({ written }) => written && !written.skip)
    ? 'Where its triggers fire, or its words match well'
    : 'Only where its words match well';
  const unscoped = entry.checklist
    ? `With the checklist for ${entry.checklist}`
    : onlySearched || isDraft({ source })
      ? 'Nowhere in particular'
      : byWords;
  return (
    <Panel title="Scope">
      <dl class="facts">
        <Fact name="Applies">
          {always ? 'Always, from the start of each session' : given.length === 0 && unscoped}
        </Fact>
        {given.map((key) => {
          const address = key === 'paths' || key === 'symbols' ? atPath : undefined;
          return <Chips key={key} name={SCOPE_KEY_INFO[key].label} items={keys[key]} address={address} />;
        })}
        <Fact name="Blocks">{entry.block && 'A violation is refused every time'}</Fact>
        <Chips name="Requires" items={entry.requires} />
        <Chips name="Tags" items={keys.tags} address={(tag) => href(['entries'], { tag })} />
        <Chips name="Entities" items={keys.entities} address={(q) => href(['commits'], { q })} />
        <Fact name="Keywords">{keys.keywords.join(', ')}</Fact>
        <Fact name="Evidence">{evidence}</Fact>
      </dl>
    </Panel>
  );
}

function ChecklistPanel({ entry: { id, checklist, lines } }: { entry: EntryData }): VNode | null {
  return checklist ? (
    <Panel title="Checklist" note={`for ${checklist}, in the order in which it is sent`}>
      <ol class="checklist">
        {lines.map((line) => (
          <li key={line.id}>
            {line.id === id ? (
              <strong>
                <TextWithCode text={line.title} />
              </strong>
            ) : (
              <a href={href(['entries', line.id])}>
                <TextWithCode text={line.title} />
              </a>
            )}
          </li>
        ))}
      </ol>
      {!lines.some((line) => line.id === id) && (
        <p class="quiet">This line is not among those that are sent.</p>
      )}
    </Panel>
  ) : null;
}

function TriggersPanel({ entry: { id, triggers, title } }: { entry: EntryData }): VNode | null {
  const pending = triggers.filter(({ written }) => !written);
  if (triggers.length === 0) return null;
  return (
    <Panel title="Triggers">
      {triggers.map(
        ({ heading, startLine, written }) =>
          written && (
            <dl class="facts" key={startLine}>
              <Fact name="Section">
                <strong>{heading || title}</strong>, line {startLine}
                {written.skip && '. It holds no rule.'}
              </Fact>
              <Chips name="On text" items={written.when ?? []} />
              <Chips name="In files" items={written.paths ?? []} />
              <Chips name="On a command" items={written.whenCommand ?? []} />
              <Fact name="Keywords">{written.keywords?.join(', ')}</Fact>
              <Fact name="Answers">{written.questions?.join(' ')}</Fact>
            </dl>
          ),
      )}
      {pending.length > 0 && (
        <details class="pending">
          <summary>
            Pending: {formatQuantity(pending.length, 'section')}. <code>/heed:adopt</code> writes their
            triggers.
          </summary>
          <ul class="lines">
            {pending.map((section) => (
              <li key={section.startLine}>
                <a class="fill" href={`${href(['entries', id])}#${toLineFragment(section)}`}>
                  {section.heading || title}
                </a>
                <span class="aside">line {section.startLine}</span>
              </li>
            ))}
          </ul>
        </details>
      )}
    </Panel>
  );
}

function LinksPanel({ entry: { links } }: { entry: EntryData }): VNode | null {
  const given = LINK_NAMES.filter(([key]) => links[key].length > 0);
  return given.length > 0 ? (
    <Panel title="Links">
      <dl class="facts">
        {given.map(([key, name]) => (
          <Fact key={key} name={name}>
            {links[key].map((row) => (
              <EntryLink key={row.id} {...row} />
            ))}
          </Fact>
        ))}
      </dl>
    </Panel>
  ) : null;
}

function SentPanel({ entry: { sent, onlySearched } }: { entry: EntryData }): VNode {
  const shown = sent.total > sent.latest.length ? `; the latest ${sent.latest.length}` : '';
  return (
    <Panel title="Sent" note={sent.total > 0 && `${formatQuantity(sent.total, 'time')} in 30 days${shown}`}>
      {onlySearched && <p class="quiet">heed does not send it: {onlySearched}.</p>}
      {sent.total === 0 && !onlySearched && (
        <p class="quiet">Not to any session of this work tree in the last 30 days.</p>
      )}
      <ul class="lines">
        {sent.latest.map(({ session, time, occasion, subject, held, why }) => (
          <li key={session + time}>
            <a class="when" href={href(['activity', 'sessions', session])}>
              {formatDayTime(time)}
            </a>
            <span class="fill">
              {occasion} {subject && <code>{subject}</code>} {held && <Flag tone="warn">held</Flag>}
            </span>
            <span class="aside">{why}</span>
          </li>
        ))}
      </ul>
    </Panel>
  );
}

function HistoryPanel({ id }: { id: string }): VNode {
  const loaded = useRead('history', { id }, HISTORY_DELAY_MS);
  return (
    <Panel title="History">
      <Await loaded={loaded}>
        {({ rows, more }) => (
          <>
            {rows.length === 0 && <p class="quiet">No commit holds it yet.</p>}
            <ul class="lines">
              {rows.map(({ sha, subject, author, authored, taught }) => (
                <li key={sha}>
                  <time class="when">{formatDayTime(authored)}</time>
                  <span class="fill">
                    <a href={href(['commits', sha])}>{subject || '(no subject)'}</a>{' '}
                    {taught && <Flag tone="good">taught it</Flag>}
                  </span>
                  <span class="aside">{author}</span>
                </li>
              ))}
            </ul>
            {more && <a href={href(['commits'], { q: id })}>All its commits</a>}
          </>
        )}
      </Await>
    </Panel>
  );
}
