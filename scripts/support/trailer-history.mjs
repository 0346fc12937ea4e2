const SUBJECTS = 'ledger cache queue session invoice webhook token export schema retry upload index'.split(
  ' ',
);
const NEEDS = 'ordered idempotent bounded signed atomic cached audited versioned'.split(' ');

/** Adds commits with Lore trailers to main, an hour apart. Each `every`th changes `hot`, and the rest 400 other files. */
export function trailerHistory(box, { commits, hot, every }) {
  const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;
  const start = Math.floor(Date.now() / 1000) - commits * 3_600;
  const stream = Array.from({ length: commits }, (_, n) => {
    const [subject, other] = [n, n * 5 + 1].map((at) => SUBJECTS[at % SUBJECTS.length]);
    const message = [
      `Change the ${subject} in step ${n}\n\nThe ${other} needed it.\n`,
      `Lore-id: ${(0x10000000 + n).toString(16)}`,
      `Constraint: the ${subject} of step ${n} must stay ${NEEDS[n % NEEDS.length]}`,
      ...(n % 3 === 0
        ? [`Rejected: a shared ${other} for step ${n} | it was not ${NEEDS[(n + 3) % NEEDS.length]}`]
        : []),
      `Confidence: high\nTested: the ${subject} suite`,
    ].join('\n');
    const file = n % every === 0 ? hot : `src/part${(n % 401) % 20}/module${n % 401}.js`;
    const parent = n === 0 ? 'from refs/heads/main^0\n' : '';
    const head = `commit refs/heads/main\ncommitter Dev <dev@example.com> ${start + n * 3_600} +0000\n`;
    return `${head}${data(message)}${parent}M 644 inline ${file}\n${data(`export const step = ${n};\n`)}`;
  });
  box.must('git', ['fast-import', '--quiet'], { input: stream.join('') });
  box.git('reset', '-q', '--hard');
}
