import type { VNode } from 'preact';
import { Tabs } from '../parts';
import { useRoute } from '../router';
import { GrowthView } from './growth';
import { NeverSentView } from './never-sent';
import { SessionsView } from './sessions';

const PAGES = [
  { name: 'sessions', label: 'Sessions', View: SessionsView },
  { name: 'never-sent', label: 'Never sent', View: NeverSentView },
  { name: 'growth', label: 'Growth', View: GrowthView },
] as const;

export function ActivityView(): VNode {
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
