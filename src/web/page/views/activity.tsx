import type { VNode } from 'preact';
import { Tabs } from '../parts';
import { useRoute } from '../router';
import { Growth } from './growth';
import { NeverSent } from './never-sent';
import { Sessions } from './sessions';

const PAGES = [
  { name: 'sessions', label: 'Sessions', View: Sessions },
  { name: 'never-sent', label: 'Never sent', View: NeverSent },
  { name: 'growth', label: 'Growth', View: Growth },
] as const;

export function Activity(): VNode {
  const [, wanted] = useRoute().parts;
  const page = PAGES.find(({ name }) => name === wanted) ?? PAGES[0];
  const tabs = PAGES.map(({ name, label }) => ({
    label,
    address: `/activity/${name}`,
    isCurrent: name === page.name,
  }));
  return (
    <>
      <Tabs label="Activity" tabs={tabs} />
      <page.View />
    </>
  );
}
