import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { isConnected, useRead } from './api';
import { formatNumber } from './format';
import { Icon } from './icons';
import { SHORTCUTS } from './keys';
import { Await, Button, Empty, useTitle } from './parts';
import { useRoute } from './router';
import { switchTheme, theme } from './theme';
import { Toast } from './toast';
import { useValue } from './value';
import { ActivityView } from './views/activity';
import { CommitsView } from './views/commits';
import { EntriesView } from './views/entries';
import { GraphView } from './views/graph';
import { InboxView } from './views/inbox';

const VIEWS = [
  { name: 'entries', label: 'Entries', View: EntriesView },
  { name: 'commits', label: 'Commits', View: CommitsView },
  { name: 'graph', label: 'Graph', View: GraphView },
  { name: 'activity', label: 'Activity', View: ActivityView },
  { name: 'inbox', label: 'Inbox', View: InboxView },
] as const;

export function App(): VNode {
  const [name = 'entries'] = useRoute().parts;
  const loaded = useRead('overview');
  // A request that fails must not take the view, and a form in it, off the page.
  const known = useRef(loaded.data);
  known.current = loaded.data ?? known.current;
  const overview = known.current;
  const View = VIEWS.find((view) => view.name === name)?.View ?? NotFoundView;
  const counts: Record<string, number | undefined> = { entries: overview?.entries, inbox: overview?.inbox };
  return (
    <>
      <header class="side">
        <a class="project" href="/">
          <img src="/icon.svg" alt="heed" />
          <strong>{overview?.name}</strong>
          <span>{overview?.branch}</span>
        </a>
        <nav aria-label="Views">
          {VIEWS.map((view, i) => (
            <a
              key={view.name}
              href={`/${view.name}`}
              data-key={i + 1}
              aria-current={view.name === name && 'page'}
            >
              <Icon name={view.name} />
              {view.label}
              {Boolean(counts[view.name]) && (
                <span data-count={view.name}>{formatNumber(counts[view.name] ?? 0)}</span>
              )}
            </a>
          ))}
        </nav>
        <Tools />
      </header>
      <main>
        <Await loaded={{ ...loaded, data: overview }}>{(data) => <View overview={data} />}</Await>
      </main>
      <Toast />
    </>
  );
}

function Tools(): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const isLive = useValue(isConnected);
  const other = useValue(theme) === 'dark' ? 'Light theme' : 'Dark theme';
  return (
    <div class="tools">
      <span
        class="live"
        data-live={isLive}
        title={isLive ? 'This page updates as files change' : 'Start it again with heed web'}
      >
        {isLive ? 'Live' : 'Stopped'}
      </span>
      <button type="button" data-key="t" aria-label={other} title={`${other} (t)`} onClick={switchTheme}>
        <Icon name="theme" />
      </button>
      <button
        type="button"
        data-key="?"
        aria-label="Keys"
        title="Keys (?)"
        onClick={() => dialog.current?.showModal()}
      >
        <Icon name="keys" />
      </button>
      <dialog ref={dialog} aria-label="Keys">
        <h2>Keys</h2>
        <dl>
          {SHORTCUTS.map(([keys, action]) => (
            <>
              <dt>
                {keys.map((key) => (
                  <kbd key={key}>{key}</kbd>
                ))}
              </dt>
              <dd>{action}</dd>
            </>
          ))}
        </dl>
        <Button onClick={() => dialog.current?.close()}>Close</Button>
      </dialog>
    </div>
  );
}

function NotFoundView(): VNode {
  useTitle('No such page');
  return (
    <Empty title="No such page">
      <p>
        <a href="/">Go to the entries</a>
      </p>
    </Empty>
  );
}
