import os from 'node:os';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export function milliseconds(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** Runs Node through a shell, or the child would start from this process's own high-water mark. */
export function peakMegabytes(box, argv, input) {
  box.write(
    '../peak.cjs',
    "process.on('exit', () => require('fs').writeSync(2, '\\n' + process.resourceUsage().maxRSS));",
  );
  const node = [process.execPath, '-r', box.path('../peak.cjs'), ...argv];
  return (
    Number(
      box
        .run('/bin/sh', ['-c', '"$@"; :', 'sh', ...node], { input })
        .stderr.split('\n')
        .at(-1),
    ) / 1024
  );
}

export function printMachine() {
  console.log(`Node ${process.versions.node}, ${os.availableParallelism()} × ${os.cpus()[0]?.model}`);
}

export function printTable(title, head, rows) {
  const cell = (value) =>
    typeof value === 'number' ? value.toFixed(Number.isInteger(value) && value > 1 ? 0 : 2) : value;
  const line = (cells) => `| ${cells.map(cell).join(' | ')} |`;
  console.log([`\n${title}\n`, line(head), `|${'---|'.repeat(head.length)}`, ...rows.map(line)].join('\n'));
}
