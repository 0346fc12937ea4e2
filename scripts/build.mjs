// Bundles src/ into dist/. Run it through `npm run build`, which passes the sources' hash.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { compile } from '../hooks/load.cjs';

const [, , stamp] = process.argv;
const { version } = JSON.parse(fs.readFileSync('package.json', 'utf8'));

/** For each file that imports a built-in module whole, esbuild would copy all its properties at start-up. */
const builtInsOnce = {
  name: 'built-ins-once',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:(?:fs|path)$/ }, ({ path: name, importer }) =>
      importer.endsWith('.ts') ? { path: name, namespace: 'built-in', sideEffects: false } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'built-in' }, ({ path: name }) => ({
      contents: `const all = require('${name}'); export default all; export const posix = all.posix;`,
    }));
  },
};

const charsetOnDemand = {
  name: 'charset-on-demand',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^\.\/charset$/ }, () => ({
      path: path.resolve('src/base/util/charset-on-demand.ts'),
      sideEffects: false,
    })),
};

/**
 * jschardet also names each text's language, which heed never asks for, and unpacks a megabyte of models to do so.
 * Without that step only a file in a legacy encoding needs them, so they wait in files of their own.
 */
const charsetModels = new Map();
const modelsOnDemand = {
  name: 'models-on-demand',
  setup(bundler) {
    bundler.onLoad({ filter: /jschardet.build.pipeline.language\.js$/ }, () => ({
      contents: 'export const fillLanguages = (bytes, results) => results;',
    }));
    bundler.onLoad({ filter: /jschardet.build.models.\w+\.bin\.js$/ }, async ({ path: file }) => {
      const name = `charsets/${path.basename(file, '.bin.js')}.gz`;
      charsetModels.set(name, gzipSync((await import(pathToFileURL(file))).readBytes(), { level: 4 }));
      return {
        contents: `export const readBytes = () =>
          new Uint8Array(require('node:zlib').gunzipSync(require('node:fs').readFileSync(__dirname + '/${name}')));`,
      };
    });
  },
};

const FOR_NODE = {
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  // Node starts a CommonJS file markedly faster than an ES module.
  format: 'cjs',
  alias: {
    // gray-matter is given heed's own reader, so it needs no second, older copy.
    'js-yaml': './node_modules/js-yaml/index.js',
    // Its CommonJS build hides its own imports from a bundler.
    'jsonc-parser': 'jsonc-parser/lib/esm/main.js',
    // Its ES module needs import.meta.
    'web-tree-sitter': './node_modules/web-tree-sitter/web-tree-sitter.cjs',
  },
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 200,
  legalComments: 'none',
  define: { HEED_BUILD: JSON.stringify(stamp), HEED_VERSION: JSON.stringify(version) },
  plugins: [builtInsOnce, charsetOnDemand, modelsOnDemand],
  metafile: true,
  write: false,
};

const building = Promise.all([
  build({
    ...FOR_NODE,
    // A hook's bundle is read at every call, so even the length of its names counts.
    minifyIdentifiers: true,
    entryPoints: {
      'session-start': 'src/hosts/claude-code/session-start.ts',
      'session-end': 'src/hosts/claude-code/session-end.ts',
      'instructions-loaded': 'src/hosts/claude-code/instructions-loaded.ts',
      seldom: 'src/core/inject/seldom.ts',
      prompt: 'src/hosts/claude-code/prompt.ts',
      'pre-tool-use': 'src/hosts/claude-code/pre-tool-use.ts',
      'post-tool-use': 'src/hosts/claude-code/post-tool-use.ts',
      agent: 'src/hosts/agents/main.ts',
    },
  }),
  build({
    ...FOR_NODE,
    entryPoints: {
      'post-commit': 'src/hosts/post-commit.ts',
      'commit-msg': 'src/hosts/commit-msg.ts',
      heavy: 'src/hosts/heavy.ts',
      opencode: 'src/hosts/opencode/plugin.ts',
      guard: 'src/features/distil/guard.ts',
      cli: 'src/cli/main.ts',
      charset: 'src/base/util/charset.ts',
      library: 'src/api/library.ts',
      mcp: 'src/mcp/server.ts',
      import: 'src/features/import/import.ts',
      convert: 'src/features/import/convert/worker.ts',
      code: 'src/features/code/main.ts',
      guide: 'src/features/guide/write.ts',
      web: 'src/web/server.ts',
      serve: 'src/serve/main.ts',
      'serve-worker': 'src/serve/worker/main.ts',
    },
  }),
]);

const GRAMMARS = 'node_modules/@vscode/tree-sitter-wasm';
// What `heed web` and `heed serve` give the browser.
const FOR_BROWSER = {
  assetNames: '[name]',
  loader: { '.html': 'copy', '.svg': 'copy', '.woff2': 'file' },
  bundle: true,
  minify: true,
  target: ['chrome123', 'firefox122', 'safari17.5'],
  legalComments: 'none',
  metafile: true,
  write: false,
};
const [page, servePage] = await Promise.all(
  Object.entries({ page: 'web', 'serve-page': 'serve' }).map(([name, folder]) => {
    const entryPoints = [`src/${folder}/page/main.tsx`, 'src/web/page/index.html', 'src/web/page/icon.svg'];
    return build({ ...FOR_BROWSER, entryPoints, entryNames: '[name]', outdir: `dist/${name}` });
  }),
);
const [hooks, { outputFiles, metafile }] = await building;

/** The bundles hold other people's code, so their licences travel with them. */
function licences() {
  const folders = Object.keys({
    ...hooks.metafile.inputs,
    ...metafile.inputs,
    ...page.metafile.inputs,
  }).flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
  return [...new Set([...folders, GRAMMARS])]
    .sort()
    .map((folder) => {
      const { name, license } = JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8'));
      const file = fs.readdirSync(folder).find((candidate) => /^licen[sc]e/i.test(candidate));
      return `${name}\n\n${file ? fs.readFileSync(path.join(folder, file), 'utf8').trim() : license}\n`;
    })
    .join(`\n${'-'.repeat(80)}\n\n`);
}

/** A hook may start at any moment, and must never load half a file. */
function write(file, content) {
  fs.writeFileSync(`${file}.tmp`, content);
  fs.renameSync(`${file}.tmp`, file);
}

fs.mkdirSync('dist/page', { recursive: true });
fs.mkdirSync('dist/serve-page', { recursive: true });
for (const { path: file, contents } of [...page.outputFiles, ...servePage.outputFiles]) write(file, contents);
// The bundles look for it beside themselves, once a database is read.
const SQLITE = 'node-sqlite3-wasm.wasm';
write(`dist/${SQLITE}`, fs.readFileSync(`node_modules/node-sqlite3-wasm/dist/${SQLITE}`));
// PDF.js needs these to read Chinese, Japanese and Korean fonts.
fs.cpSync('node_modules/pdfjs-dist/cmaps', 'dist/cmaps', { recursive: true });
// The reader of PPTX and EPUB files.
write('dist/anydoc.wasm', fs.readFileSync('node_modules/@firecrawl/anydoc-wasm/anydoc_wasm_bg.wasm'));
fs.mkdirSync('dist/charsets', { recursive: true });
for (const [name, bytes] of charsetModels) write(`dist/${name}`, bytes);
fs.mkdirSync('dist/grammars', { recursive: true });
const pack = (name, file) =>
  write(`dist/grammars/${name}.wasm.gz`, gzipSync(fs.readFileSync(file), { level: 4 }));
pack('runtime', 'node_modules/web-tree-sitter/web-tree-sitter.wasm');
for (const name of 'typescript tsx javascript python go rust java cpp c-sharp ruby php bash'.split(' '))
  pack(name, `${GRAMMARS}/wasm/tree-sitter-${name}.wasm`);
// Hooks last: they load the larger bundles.
for (const { path: file, contents } of [...hooks.outputFiles, ...outputFiles].toReversed())
  write(file, contents);
for (const name of fs.readdirSync('dist')) if (name.endsWith('.bin')) fs.rmSync(`dist/${name}`);
compile();
// The command saves its own compiled form, and whoever runs it next may not be able to write here.
spawnSync(process.execPath, ['-e', "require('./hooks/load.cjs').run('cli')", '--', 'heed', '--version']);
write('dist/library.d.cts', fs.readFileSync('src/api/types.ts', 'utf8'));
write('dist/LICENSES.txt', licences());
write('dist/stamp', stamp);
