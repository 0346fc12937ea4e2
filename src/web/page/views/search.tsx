import { Fragment, type VNode } from 'preact';
import { takesFilter } from '../../../features/search/places';
import { TURN_LABELS } from '../../../features/search/turn-labels';
import type { HitRow } from '../../search';
import { useLimit, useRead } from '../api';
import { AGES, PLACE_LABELS, PlaceChooser, SearchBox, SelectFilter, TextFilter } from '../filters';
import { formatDay } from '../format';
import {
  Await,
  Empty,
  KindLabel,
  MatchedText,
  MoreButton,
  NoticeBox,
  TextWithCode,
  useTitle,
} from '../parts';
import { href, useRoute } from '../router';
import { Row, SplitView } from '../split';
import { CommitView } from './commit';
import { EntryView } from './entry';
import { SymbolView, TurnsView } from './hit';

const HINTS = {
  code: 'Say what the code does. Names, comments and bodies are searched, and ranked by symbol.',
  commits: 'The message of every commit on a branch or a tag is searched.',
  sessions: "This clone's sessions and the kept ones are searched, redacted.",
  all: 'The notes, the code, the commits and the sessions are searched at once.',
};

/** Three for each place, so that most of `all` is in view at once. */
const FIRST_HITS = 12;

export const isSearchPlace = (name = ''): name is keyof typeof HINTS => Object.hasOwn(HINTS, name);

/** A search anywhere but in the notes alone. It starts a process, so it waits for Enter. */
export function SearchView({ place }: { place: keyof typeof HINTS }): VNode {
  const { hit: named, ...params } = useRoute().params;
  const [limit, showMore] = useLimit(params, FIRST_HITS);
  const found = useRead('search', { ...params, limit });
  // The hits of another place or query would pass for an answer while a first index is built.
  const loaded = found.isOutdated && limit === FIRST_HITS ? { data: undefined, isOutdated: true } : found;
  const rows = loaded.data?.rows ?? [];
  const selected = rows.find((row) => hitId(row) === named) ?? rows[0];
  useTitle(`Search ${place}`);

  const head = (
    <>
      <SearchBox name="q" label={place === 'all' ? 'Search everything' : `Search ${place}`} onEnter />
      <PlaceChooser />
      <div class="filters">
        {takesFilter(place, 'since') && <SelectFilter name="since" label="Date" options={AGES} />}
        <TextFilter name="path" label="Path" />
      </div>
    </>
  );
  const list = (
    <Await loaded={loaded}>
      {(page) => (
        <>
          {page.warning && <NoticeBox text={page.warning} />}
          {rows.map((row, at) => (
            <Fragment key={hitId(row)}>
              {place === 'all' && row.in !== rows[at - 1]?.in && (
                <h2 class="group">{PLACE_LABELS[row.in]}</h2>
              )}
              <Row address={href(['entries'], { ...params, hit: hitId(row) })} isCurrent={row === selected}>
                <HitRowBody hit={row} />
              </Row>
            </Fragment>
          ))}
          {rows.length === 0 && (
            <Empty title={params.q ? 'Nothing matches' : 'Type, then press Enter'}>
              <p>{params.q ? 'Try other words, or fewer.' : HINTS[place]}</p>
            </Empty>
          )}
          <MoreButton page={page} onMore={showMore} />
        </>
      )}
    </Await>
  );
  return (
    <SplitView
      label="Results"
      head={head}
      list={list}
      detail={selected && <HitDetail key={hitId(selected)} hit={selected} />}
      selected={selected && hitId(selected)}
      isOpen={Boolean(named)}
      back={href(['entries'], params)}
    />
  );
}

function hitId(hit: HitRow): string {
  if (hit.in === 'commits') return hit.sha;
  if (hit.in === 'sessions') return `${hit.session}:${hit.turn}`;
  return hit.in === 'code' ? `${hit.file}:${hit.startLine}:${hit.name}` : `${hit.id}:${hit.startLine}`;
}

function describeHit(hit: HitRow): {
  title: string;
  label: VNode | string;
  place: string;
  day?: string | null;
} {
  if (hit.in === 'code')
    return { title: hit.name || hit.file, label: hit.kind, place: `${hit.file}:${hit.line}` };
  if (hit.in === 'commits')
    return { title: hit.subject, label: hit.author, place: hit.sha.slice(0, 7), day: hit.authored };
  if (hit.in === 'sessions')
    return {
      title: hit.title || '(no prompt)',
      label: TURN_LABELS[hit.type],
      place: `turn ${hit.turn}`,
      day: hit.at,
    };
  const title = hit.heading && hit.heading !== hit.title ? `${hit.title} › ${hit.heading}` : hit.title;
  return { title, label: <KindLabel kind={hit.kind} />, place: hit.file ?? '', day: hit.created };
}

function HitRowBody({ hit }: { hit: HitRow }): VNode {
  const { title, label, place, day } = describeHit(hit);
  return (
    <>
      <strong>
        <TextWithCode text={title} />
      </strong>
      {hit.excerpt && (
        <p class={hit.in === 'code' ? 'excerpt mono' : 'excerpt'}>
          <MatchedText text={hit.excerpt} spans={hit.highlights} isCode={hit.in === 'code'} />
        </p>
      )}
      <span class="meta">
        <span class="whole">{label}</span>
        <span class="fill mono">{place}</span>
        {day && <time>{formatDay(day)}</time>}
      </span>
    </>
  );
}

function HitDetail({ hit }: { hit: HitRow }): VNode {
  if (hit.in === 'code') return <SymbolView hit={hit} />;
  if (hit.in === 'sessions') return <TurnsView hit={hit} />;
  return hit.in === 'commits' ? (
    <CommitView sha={hit.sha} filters={{}} />
  ) : (
    <EntryView id={hit.id} namesPage={false} section={hit} />
  );
}
