import path from 'node:path';
import { installOnce } from '../support/packages.mjs';
import { PLUGIN } from '../support/sandbox.mjs';

const PEERS = [
  { name: 'SQLite FTS5', engine: 'fts5', spec: 'better-sqlite3@12.4.1' },
  { name: 'MiniSearch', engine: 'minisearch', spec: 'minisearch@7.2.0' },
];

/** The peers that could be installed here. They are no dependency of heed, and one of them is native. */
export function installPeers() {
  return PEERS.flatMap(({ name, engine, spec }) => {
    try {
      const modules = installOnce(spec, { scripts: true });
      const argv = (box, ...rest) => [
        path.join(PLUGIN, 'scripts/bench/peer.cjs'),
        engine,
        modules,
        box.path(`../${engine}.index`),
        ...rest,
      ];
      return {
        name,
        build: (box) => box.must(process.execPath, argv(box, 'build', box.path('.heed/patterns'))),
        queryArgv: (box, text) => argv(box, 'query', text),
      };
    } catch (error) {
      console.error(`${name} is left out: ${spec} did not install (${error.message.split('\n')[0]})`);
      return [];
    }
  });
}
