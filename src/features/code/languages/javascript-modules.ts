import { isBuiltin } from 'node:module';
import { posix as path } from 'node:path';
import { type ModuleId, OUTSIDE } from '../language';
import { type CodeWorkspace, foldersAbove } from '../workspace';

const EXTENSIONS = ['.ts', '.tsx', '.js', '.jsx', '.mts', '.mjs', '.cts', '.cjs', '.d.ts'];
const BUILT = /^(?:\.\/)?(?:dist|build|lib|out)\/(?:(?:esm|cjs|types)\/)?/;
const PACKAGE_AND_REST = /^((?:@[^/]+\/)?[^/]+)(.*)$/;
const DEPENDENCY_KEYS = ['dependencies', 'devDependencies', 'peerDependencies'];
const MAX_EXTENDS = 8;

type Json = Record<string, unknown>;

interface PathAliases {
  baseUrl?: string;
  paths?: Json;
  /** The folder of the file that sets `paths`. */
  folder?: string;
}

/** Follows relative paths, tsconfig.json's `paths` and `baseUrl`, `#imports`, and a monorepo's packages. */
export function locateScript(from: string, file: string, workspace: CodeWorkspace): ModuleId {
  return workspace.memoise(`script ${path.dirname(file)} ${from}`, () => locate(from, file, workspace));
}

function locate(from: string, file: string, workspace: CodeWorkspace): ModuleId {
  const folder = path.dirname(file);
  if (/^\.\.?(?:\/|$)/.test(from)) return moduleAt(workspace, path.join(folder, from));
  const tried = (targets: string[]): string | undefined =>
    targets.map((target) => moduleAt(workspace, target)).find(Boolean);
  const aliased = tried(
    workspace
      .memoise(`aliases ${folder}`, () => aliasesFor(workspace, file))
      .flatMap(({ baseUrl, paths, folder = '.' }) => [
        ...matchTargets(paths, from).map((target) => path.join(baseUrl ?? folder, target)),
        ...(baseUrl ? [path.join(baseUrl, from)] : []),
      ]),
  );
  if (aliased) return aliased;
  const manifests = workspace.memoise(`manifests ${folder}`, () =>
    foldersAbove(file).map((at) => ({ at, manifest: readJsonc(workspace, path.join(at, 'package.json')) })),
  );
  if (from.startsWith('#'))
    return tried(
      manifests.flatMap(({ at, manifest }) => guessSources(at, matchTargets(manifest.imports, from))),
    );
  const [, name = '', rest = ''] = PACKAGE_AND_REST.exec(from) ?? [];
  const own = packageFolder(workspace, name);
  if (own) {
    const { exports, source, module, main } = readJsonc(workspace, path.join(own, 'package.json'));
    const isMap = Object.keys(asJsonObject(exports)).some((key) => key.startsWith('.'));
    const entries = matchTargets(isMap ? exports : { '.': exports }, `.${rest}`);
    const mains = rest ? [] : stringsIn([source, module, main]);
    return tried(guessSources(own, [...entries, ...mains, `src${rest}`, `.${rest}`]));
  }
  const isDependency = manifests.some(({ manifest }) =>
    DEPENDENCY_KEYS.some((key) => Object.hasOwn(asJsonObject(manifest[key]), name)),
  );
  return isDependency || isBuiltin(from) ? OUTSIDE : undefined;
}

function moduleAt(workspace: CodeWorkspace, target: string): string | undefined {
  return workspace.memoise(`module ${target}`, () => {
    // In TypeScript, `./a.js` can mean a.ts.
    const stem = target.replace(/(?:\.d\.ts|\.[cm]?jsx?)$/, '');
    return workspace.firstFile([
      ...(target.endsWith('.d.ts') ? [] : [target]),
      ...[stem, `${target}/index`].flatMap((start) => EXTENSIONS.map((extension) => start + extension)),
    ]);
  });
}

/** A manifest names built files, which are seldom in the repository, so their sources are tried first. */
function guessSources(folder: string, targets: string[]): string[] {
  return targets
    .flatMap((target) => [target.replace(BUILT, 'src/'), target])
    .map((target) => path.join(folder, target));
}

/** The targets of the keys that match, as in `paths` and `exports`: an exact key first, then the longest. */
function matchTargets(map: unknown, from: string): string[] {
  return Object.entries(asJsonObject(map))
    .sort(([a], [b]) => Number(b === from) - Number(a === from) || b.indexOf('*') - a.indexOf('*'))
    .flatMap(([key, targets]) => {
      const [head = '', tail] = key.split('*');
      if (tail === undefined ? key !== from : !(from.startsWith(head) && from.endsWith(tail))) return [];
      const star = from.slice(head.length, from.length - (tail?.length ?? 0));
      return stringsIn(targets).map((target) => target.split('*').join(star));
    });
}

/** Reads the nearest configuration, and those in its `references`, where Vite's templates keep aliases. */
function aliasesFor(workspace: CodeWorkspace, file: string): PathAliases[] {
  const config = workspace.firstFile(
    foldersAbove(file).flatMap((at) => [`${at}/tsconfig.json`, `${at}/jsconfig.json`]),
  );
  if (!config) return [];
  const folder = path.dirname(config);
  const others = stringsIn(readJsonc(workspace, config).references).map((other) => path.join(folder, other));
  return [config, ...others]
    .map((one) => aliasesIn(workspace, one, []))
    .filter(({ baseUrl, paths }) => baseUrl ?? paths);
}

function aliasesIn(workspace: CodeWorkspace, config: string, heirs: string[]): PathAliases {
  if (heirs.length > MAX_EXTENDS || heirs.includes(config)) return {};
  const [json, folder] = [readJsonc(workspace, config), path.dirname(config)];
  const inherited = stringsIn(json.extends).flatMap((from) => {
    const [, name = '', rest = ''] = PACKAGE_AND_REST.exec(from) ?? [];
    const start = from.startsWith('.') ? path.join(folder, from) : packageFolder(workspace, name) + rest;
    const base = workspace.firstFile([start, `${start}.json`, `${start}/tsconfig.json`]);
    return base ? [aliasesIn(workspace, base, [...heirs, config])] : [];
  });
  const { baseUrl, paths } = asJsonObject(json.compilerOptions);
  return Object.assign(
    {},
    ...inherited,
    typeof baseUrl === 'string' && { baseUrl: path.join(folder, baseUrl) },
    paths && { paths: asJsonObject(paths), folder },
  );
}

function packageFolder(workspace: CodeWorkspace, name: string): string | undefined {
  const folders = workspace.memoise('packages', () => {
    const manifests = workspace.endingWith('package.json').reverse();
    return new Map(manifests.map((file) => [readJsonc(workspace, file).name, path.dirname(file)]));
  });
  return folders.get(name);
}

/** Comments and trailing commas are allowed. A file that cannot be read counts as empty. */
function readJsonc(workspace: CodeWorkspace, file: string): Json {
  return workspace.memoise(`json ${file}`, () => {
    const text = (workspace.has(file) && workspace.text(file)) || '{}';
    const bare = text.replace(/("(?:\\.|[^"\\\n])*")|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/g, '$1');
    try {
      return asJsonObject(JSON.parse(bare.replace(/("(?:\\.|[^"\\\n])*")|,(?=\s*[}\]])/g, '$1')));
    } catch {
      return {};
    }
  });
}

const asJsonObject = (value: unknown): Json => (typeof value === 'object' && value ? (value as Json) : {});

function stringsIn(value: unknown): string[] {
  return typeof value === 'string' ? [value] : Object.values(asJsonObject(value)).flatMap(stringsIn);
}
