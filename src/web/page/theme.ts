import { SharedValue } from './value';

const KEY = 'heed-theme';
const system = matchMedia('(prefers-color-scheme: dark)');

export const theme = new SharedValue<'light' | 'dark'>('light');

function update(): void {
  const chosen = localStorage.getItem(KEY);
  const isDark = chosen ? chosen === 'dark' : system.matches;
  document.documentElement.dataset.theme = isDark ? 'dark' : 'light';
  theme.set(isDark ? 'dark' : 'light');
}

export function applyTheme(): void {
  system.addEventListener('change', update);
  update();
}

/** Switching back to the system's theme follows the system again. */
export function switchTheme(): void {
  const wantsDark = theme.current === 'light';
  if (wantsDark === system.matches) localStorage.removeItem(KEY);
  else localStorage.setItem(KEY, wantsDark ? 'dark' : 'light');
  update();
}
