import type { VNode } from 'preact';
import { SelectFilter } from '../../web/page/filters';
import { NoticeBox } from '../../web/page/parts';
import { href, type Params } from '../../web/page/router';
import type { ViewProps } from './api';

export const entryAddress = (project: string, id: string, params?: Params): string =>
  href(['entries', project, id], params);

export function ProjectFilter({ overview }: ViewProps): VNode {
  const options = overview.projects.map(({ name }) => [name, name] as const);
  return <SelectFilter name="project" label="All projects" options={options} />;
}

export function ProjectName({ name }: { name: string }): VNode {
  return <span class="project-name">{name}</span>;
}

export function MissingNotice({ missing }: { missing: string[] }): VNode | null {
  return missing.length > 0 ? (
    <NoticeBox text={`Not fetched yet, and so left out: ${missing.join(', ')}.`} />
  ) : null;
}
