import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import uPlot from 'uplot';
import { sumBy } from '../../base/util/collections';
import { formatCompact, formatDay, formatNumber } from './format';
import { theme } from './theme';
import { useValue } from './value';

export interface Series {
  label: string;
  /** The name of a CSS variable. */
  colour: string;
  values: number[];
}

interface Props {
  label: string;
  /** Days (`yyyy-mm-dd`) become stacked areas. Months (`yyyy-mm`) become bars, later series in front. */
  periods: string[];
  series: Series[];
  height: number;
}

const FONT = '11px Inter, system-ui, sans-serif';
const DAY_SECONDS = 86_400;
const WHOLE_STEPS = Array.from({ length: 12 }, (_, power) => [1, 2, 5].map((n) => n * 10 ** power)).flat();

export function Chart({ label, periods, series, height }: Props): VNode {
  const box = useRef<HTMLElement>(null);
  const signature = JSON.stringify([periods, series, useValue(theme)]);
  useLayoutEffect(() => {
    const element = box.current as HTMLElement;
    const plot = draw(element, { label, periods, series, height });
    const observer = new ResizeObserver(() => plot.setSize({ width: element.clientWidth, height }));
    observer.observe(element);
    return () => {
      observer.disconnect();
      plot.destroy();
    };
  }, [signature]);
  return <figure class="chart" aria-label={label} ref={box} />;
}

function draw(element: HTMLElement, { periods, series, height }: Props): uPlot {
  // A canvas cannot use CSS variables, so the element resolves them.
  const resolved = (colour: string): string => {
    element.style.color = colour.startsWith('--') ? `var(${colour})` : colour;
    const { color } = getComputedStyle(element);
    element.style.color = '';
    return color;
  };
  const isMonthly = periods[0]?.length === 7;
  const xs = periods.map((period, i) => (isMonthly ? i : new Date(`${period}T00:00`).getTime() / 1000));
  const nameOf = (x: number): string =>
    isMonthly ? monthName(periods[x] && `${periods[x]}-15`) : formatDay(x * 1000);
  const axis = { font: FONT, stroke: resolved('--muted'), ticks: { show: false } };
  const last = periods.length - 1;
  // Each area reaches up to the sum of itself and those after it, which then cover its lower part.
  const heights = series.map(({ values }, i) =>
    isMonthly ? values : values.map((_, at) => sumBy(series.slice(i), (one) => one.values[at] ?? 0)),
  );
  const options: uPlot.Options = {
    width: element.clientWidth,
    height,
    padding: [10, 24, 0, 0],
    cursor: { y: false, drag: { x: false }, points: { show: false } },
    legend: { markers: { width: 0, fill: (_, i) => resolved(series[i - 1]?.colour ?? '--muted') } },
    scales: {
      x: {
        time: !isMonthly,
        range: isMonthly
          ? [Math.min(-0.5, last - 5.5), last + 0.5]
          : [Math.min(xs[0] ?? 0, (xs[last] ?? 0) - 7 * DAY_SECONDS), xs[last] ?? 0],
      },
      y: { range: (_, __, max) => [0, Math.max(1, max * 1.08)] },
    },
    axes: [
      {
        ...axis,
        size: 28,
        space: 76,
        grid: { show: false },
        ...(isMonthly && { incrs: [1, 2, 3, 6, 12, 24] }),
        values: (_, ticks, __, ___, step) =>
          ticks
            .map((x) => (step < 28 * DAY_SECONDS ? nameOf(x) : monthName(x * 1000)))
            .map((name, i, all) => (name === all[i - 1] ? '' : name)),
      },
      {
        ...axis,
        size: 46,
        incrs: WHOLE_STEPS,
        grid: { stroke: resolved('--line'), width: 1 },
        values: (_, ticks) => ticks.map(formatCompact),
      },
    ],
    // Away from the pointer, the legend gives the latest figures.
    series: [
      { label: isMonthly ? 'Month' : 'Day', value: (_, __, ___, at) => nameOf(xs[at ?? last] ?? 0) },
      ...series.map(
        ({ label, colour, values }): uPlot.Series => ({
          label,
          stroke: resolved(colour),
          points: { show: periods.length === 1 && !isMonthly, size: 7, fill: resolved(colour) },
          value: (_, __, ___, at) => formatNumber(values[at ?? last] ?? 0),
          ...(isMonthly
            ? { width: 0, fill: resolved(colour), paths: uPlot.paths.bars?.({ size: [0.6, 40] }) }
            : {
                width: 1.5,
                fill: resolved(`color-mix(in srgb, var(${colour}) 22%, var(--ground))`),
                paths: uPlot.paths.stepped?.({ align: 1 }),
              }),
        }),
      ),
    ],
  };
  return new uPlot(options, [xs, ...heights], element);
}

function monthName(when: string | number | undefined): string {
  return when ? new Date(when).toLocaleDateString('en-GB', { month: 'short', year: 'numeric' }) : '';
}
