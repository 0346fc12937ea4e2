import type { VNode } from 'preact';
import { formatDay, formatQuantity } from '../../web/page/format';
import { Await, Empty, Flag, KindLabel, Panel, TextWithCode, useTitle } from '../../web/page/parts';
import { href, useRoute } from '../../web/page/router';
import { Row, SplitView } from '../../web/page/split';
import { type Answers, useAnswer, type ViewProps } from './api';
import { entryAddress, MissingNotice, ProjectFilter, ProjectName } from './parts';

type Lesson = Answers['lessons']['lessons'][number];

/** A lesson's address names one of its entries, so a link still works when more projects have joined it. */
export function LessonsView({ overview }: ViewProps): VNode {
  const { parts, params } = useRoute();
  const loaded = useAnswer('lessons', { project: params.project });
  const lessons = loaded.data?.lessons ?? [];
  const [, project, id] = parts;
  const selected = project
    ? lessons.find(({ entries }) => entries.some((one) => one.project === project && one.id === id))
    : lessons[0];
  useTitle((project && selected?.title) || 'Shared lessons');
  const addressOf = ({ entries: [first] }: Lesson): string =>
    href(['lessons', first?.project ?? '', first?.id ?? ''], params);

  const list = (
    <Await loaded={loaded}>
      {({ missing }) => (
        <>
          <MissingNotice missing={missing} />
          {lessons.map((lesson) => (
            <Row key={addressOf(lesson)} address={addressOf(lesson)} isCurrent={lesson === selected}>
              <strong>
                <TextWithCode text={lesson.title} />
              </strong>
              <span class="meta">
                <Flag tone="good">{formatQuantity(lesson.projects.length, 'project')}</Flag>
                <span class="fill">{lesson.projects.join(', ')}</span>
              </span>
            </Row>
          ))}
          {lessons.length === 0 && (
            <Empty icon="graph" title="No shared lessons yet">
              <p>One appears here when two projects have recorded much the same thing.</p>
            </Empty>
          )}
        </>
      )}
    </Await>
  );
  const isUnknown = project && loaded.data && !selected;
  return (
    <SplitView
      label="Shared lessons"
      head={
        <div class="filters">
          <ProjectFilter overview={overview} />
        </div>
      }
      list={list}
      detail={
        selected ? (
          <LessonView lesson={selected} />
        ) : (
          isUnknown && <Empty title="Your projects do not share this lesson" />
        )
      }
      selected={selected && addressOf(selected)}
      isOpen={Boolean(project)}
      back={href(['lessons'], params)}
    />
  );
}

function LessonView({ lesson: { title, entries } }: { lesson: Lesson }): VNode {
  return (
    <>
      <header class="head">
        <div class="meta">Learned apart in {formatQuantity(entries.length, 'project')}</div>
        <h1>
          <TextWithCode text={title} />
        </h1>
        <p>
          <TextWithCode text="In a pack, it would reach the other projects before they learn it too. Pick the best wording, and run its command in a clone of that project, with your pack's name or URL for `PACK`." />
        </p>
      </header>
      <Panel title="As each project put it" note="oldest first">
        {entries.map((entry) => (
          <div class="card wording" key={entry.project}>
            <div class="meta">
              <ProjectName name={entry.project} />
              <KindLabel kind={entry.kind} />
              {entry.created && <time class="end">{formatDay(entry.created)}</time>}
            </div>
            <a href={entryAddress(entry.project, entry.id)}>
              <TextWithCode text={entry.title} />
            </a>
            <p>
              <TextWithCode text={entry.excerpt} />
            </p>
            <pre>{entry.propose}</pre>
          </div>
        ))}
      </Panel>
    </>
  );
}
