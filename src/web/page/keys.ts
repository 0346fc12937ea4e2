import { navigate } from './router';

/*
 * Views declare their keys in markup. `data-key="a"` makes that key press a button, follow a link or enter a
 * field, and `data-row` puts a link in the list that j and k move through.
 */

export const SHORTCUTS: [keys: string[], action: string][] = [
  [['1', '2', '3', '4', '5'], 'Entries, commits, graph, activity, inbox'],
  [['j', 'k'], 'Next or previous in the list'],
  [['Enter'], 'Open it, and move there'],
  [['Esc'], 'Leave a field, or go back to the list'],
  [['/'], 'Search'],
  [['[', ']'], 'Previous or next tab'],
  [['g'], 'Show this entry in the graph'],
  [['u'], 'Up one folder in the graph'],
  [['+', '-', '0'], 'Zoom the graph in, out, or to fit'],
  [['a', 'e', 'd'], 'Accept, edit or drop, in the inbox'],
  [['z'], 'Undo the last drop'],
  [['t'], 'Light or dark'],
  [['?'], 'These keys'],
];

const queryAll = (selector: string): HTMLElement[] => [...document.querySelectorAll<HTMLElement>(selector)];
const isShown = (element: Element | undefined): boolean => element?.checkVisibility() === true;
const currentRow = (): HTMLElement | undefined => queryAll('[data-row][aria-current="true"]')[0];

export function listenToKeys(): void {
  addEventListener('keydown', (event) => {
    // AltGr, which some layouts need for brackets, counts as Ctrl and Alt.
    const isChord = (event.ctrlKey || event.metaKey) && !event.getModifierState('AltGraph');
    const isArrowChord = event.altKey && event.key.startsWith('Arrow');
    if (event.defaultPrevented || event.isComposing || isChord || isArrowChord || queryAll('dialog[open]')[0])
      return;
    if (handleKey(event, event.target as HTMLElement)) event.preventDefault();
  });
}

function handleKey({ key, repeat }: KeyboardEvent, target: HTMLElement): boolean {
  if (target.matches('input, textarea, select')) {
    const entersList = target.matches('[type=search]') && (key === 'ArrowDown' || key === 'Enter');
    if (entersList) queryAll('[data-row]')[0]?.focus();
    if (key === 'Escape') target.blur();
    return entersList || key === 'Escape';
  }
  const onRow = target.matches('[data-row]');
  if (key === 'j' || (onRow && key === 'ArrowDown')) return moveSelection(1);
  if (key === 'k' || (onRow && key === 'ArrowUp')) return moveSelection(-1);
  if (key === '[' || key === ']') return switchTab(key === ']' ? 1 : -1);
  if (key === 'Enter' && (onRow || target === document.body)) {
    const address = (onRow ? target : currentRow())?.getAttribute('href');
    if (address) navigate(address);
    requestAnimationFrame(() => queryAll('.detail')[0]?.focus());
    return Boolean(address);
  }
  const control = queryAll(`[data-key="${CSS.escape(key)}"]`).find(isShown);
  // A key that is held down must not accept or drop one entry after another.
  if (control && repeat) return true;
  if (control instanceof HTMLInputElement) {
    control.focus();
    control.select();
  } else if (control) control.click();
  else if (key === 'Escape') currentRow()?.focus();
  else if (key === '/') {
    navigate('/entries');
    setTimeout(() => queryAll('[type=search]')[0]?.focus());
  } else return false;
  return true;
}

/** Moves the focus to another row. If the detail pane is visible, it shows that row too. */
function moveSelection(by: number): boolean {
  const rows = queryAll('[data-row]');
  const from = rows.find((row) => row === document.activeElement) ?? currentRow();
  const next = from ? rows[rows.indexOf(from) + by] : rows[0];
  if (!next) {
    if (by > 0) queryAll('.list .more')[0]?.click();
    return true;
  }
  next.focus();
  const address = next.getAttribute('href');
  if (address && isShown(queryAll('.detail')[0])) navigate(address, { replace: true });
  return true;
}

function switchTab(by: number): boolean {
  const tabs = queryAll('.tabs a');
  const at = tabs.findIndex((tab) => tab.getAttribute('aria-current') === 'true');
  tabs.at((at + by) % tabs.length)?.click();
  return true;
}
