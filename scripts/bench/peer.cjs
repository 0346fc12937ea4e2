// Other engines on the same documents: `peer.cjs ENGINE MODULES INDEX build FOLDER`, or `... query TEXT`.
// A query is a fresh process that opens the saved index and answers once, as a hook would have to.
const fs = require('node:fs');
const path = require('node:path');

const [, , engine, modules, file, action, argument] = process.argv;

/** One chunk for each heading. */
function chunksOf(folder) {
  const names = fs.readdirSync(folder, { recursive: true }).filter((name) => /\.mdc?$/.test(name));
  return names.sort().flatMap((name) => {
    const chunks = [];
    let fenced = false;
    for (const [i, line] of fs.readFileSync(path.join(folder, name), 'utf8').split('\n').entries()) {
      if (/^\s*```/.test(line)) fenced = !fenced;
      const isHeading = !fenced && /^#+ /.test(line);
      if (isHeading || i === 0)
        chunks.push({ file: name, heading: isHeading ? line : '', body: '', start_line: i + 1 });
      if (!isHeading) chunks.at(-1).body += `${line}\n`;
      chunks.at(-1).end_line = i + 1;
    }
    return chunks.filter(({ body }) => body.trim());
  });
}

const ENGINES = {
  fts5() {
    const db = require(path.join(modules, 'better-sqlite3'))(file);
    return {
      build(chunks) {
        db.exec(
          "CREATE VIRTUAL TABLE t USING fts5(heading, body, file UNINDEXED, start_line UNINDEXED, end_line UNINDEXED, tokenize='porter')",
        );
        const insert = db.prepare('INSERT INTO t VALUES (@heading, @body, @file, @start_line, @end_line)');
        db.transaction(() => chunks.map((chunk) => insert.run(chunk)))();
      },
      query(text) {
        const terms = (text.match(/\w+/g) ?? []).map((word) => `"${word}"`).join(' OR ');
        return db
          .prepare('SELECT file, start_line, end_line FROM t WHERE t MATCH ? ORDER BY bm25(t, 3, 1) LIMIT 10')
          .all(terms);
      },
    };
  },
  minisearch() {
    const MiniSearch = require(require.resolve('minisearch', { paths: [modules] }));
    const options = { fields: ['heading', 'body'], storeFields: ['file', 'start_line', 'end_line'] };
    return {
      build(chunks) {
        const index = new MiniSearch(options);
        index.addAll(chunks.map((chunk, id) => ({ ...chunk, id })));
        fs.writeFileSync(file, JSON.stringify(index));
      },
      query: (text) =>
        MiniSearch.loadJSON(fs.readFileSync(file, 'utf8'), options)
          .search(text, { boost: { heading: 3 } })
          .slice(0, 10),
    };
  },
};

if (action === 'build') ENGINES[engine]().build(chunksOf(argument));
else
  fs.writeSync(
    1,
    JSON.stringify(
      ENGINES[engine]()
        .query(argument)
        .map(({ file, start_line, end_line }) => ({ file, start_line, end_line })),
    ),
  );
