import type { VNode } from 'preact';
import { formatQuantity } from '../../web/page/format';
import { Icon } from '../../web/page/icons';
import { Await, Empty, TextWithCode } from '../../web/page/parts';
import { useRoute } from '../../web/page/router';
import { switchTheme, theme } from '../../web/page/theme';
import { useValue } from '../../web/page/value';
import { isConnected, signOut, useAnswer } from './api';
import { CommitsView } from './commits';
import { EntriesView } from './entries';
import { LessonsView } from './lessons';
import { ProjectsView } from './projects';

const VIEWS = [
  { name: 'entries', label: 'Entries', icon: 'entries', View: EntriesView },
  { name: 'lessons', label: 'Shared lessons', icon: 'graph', View: LessonsView },
  { name: 'commits', label: 'Commits', icon: 'commits', View: CommitsView },
  { name: 'projects', label: 'Projects', icon: 'activity', View: ProjectsView },
] as const;

export function App(): VNode {
  const [name = 'entries'] = useRoute().parts;
  const loaded = useAnswer('projects');
  const { View } = VIEWS.find((view) => view.name === name) ?? VIEWS[0];
  return (
    <>
      <header class="side">
        <a class="project" href="/">
          <img src="/icon.svg" alt="" />
          <strong>heed</strong>
          <span>{loaded.data && formatQuantity(loaded.data.projects.length, 'project')}</span>
        </a>
        <nav aria-label="Views">
          {VIEWS.map((view, i) => (
            <a
              key={view.name}
              href={`/${view.name}`}
              data-key={i + 1}
              aria-current={view.name === name && 'page'}
            >
              <Icon name={view.icon} />
              {view.label}
            </a>
          ))}
        </nav>
        <Tools />
      </header>
      <main>
        <Await loaded={loaded}>
          {(overview) =>
            overview.projects.length + overview.missing.length > 0 ? (
              <View overview={overview} />
            ) : (
              <NoProjects />
            )
          }
        </Await>
      </main>
    </>
  );
}

function Tools(): VNode {
  const isLive = useValue(isConnected);
  const other = useValue(theme) === 'dark' ? 'Light theme' : 'Dark theme';
  return (
    <div class="tools">
      <span class="live" data-live={isLive}>
        {isLive ? 'Live' : 'Offline'}
      </span>
      <button type="button" class="sign-out" onClick={signOut}>
        Sign out
      </button>
      <button type="button" data-key="t" aria-label={other} title={`${other} (t)`} onClick={switchTheme}>
        <Icon name="theme" />
      </button>
    </div>
  );
}

function NoProjects(): VNode {
  return (
    <Empty icon="entries" title="No projects yet">
      <p>
        <TextWithCode text="Whoever runs this server adds them with `heed serve add URL --name NAME`." />
      </p>
    </Empty>
  );
}
