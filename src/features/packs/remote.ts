import fs from 'node:fs';
import path from 'node:path';
import { isLocalPath, splitCredentials } from '../../base/config/pack-url';
import { FULL_COMMIT_HASH } from '../../base/config/packs';
import { readBlobBytes } from '../../base/git/blobs';
import { GitError } from '../../base/git/failure';
import { git, splitFields } from '../../base/git/run';
import type { Project } from '../../base/project/project';
import { DAY_MS, pruneFolder } from '../../base/project/prune';
import { makeTemporaryFolder, removeTemporary } from '../../base/project/remove';
import { redactSecrets } from '../../base/redact/redact';
import { errorMessage, HeedError } from '../../base/util/errors';
import { attempt } from '../../base/util/files';
import { clip, decodePercent } from '../../base/util/text';
import { packsFolder } from '../../core/sources/packs';
import { BUNDLE_FIX, isBundle, requireWholeBundle } from './bundle';

/** A branch, tag or commit of the remote. */
export interface Tip {
  commit: string;
  /** What to fetch. */
  source: string;
  /** Set if it is a branch. */
  branch?: string;
  /** The remote has no default branch, and this is its only one. */
  isGuessed?: boolean;
}

export interface TreeFile {
  mode: string;
  id: string;
  size: number;
  name: string;
}

/** Branches that `pack propose` makes begin with this. */
export const PROPOSAL_PREFIX = 'heed/';
const FETCH = ['fetch', '--quiet', '--no-tags', '--no-recurse-submodules', '--no-auto-gc'];

/**
 * A pack's repository, seen through a bare one that lasts for one command. Nothing is ever checked out,
 * so no link, filter, hook or submodule of the pack's comes into play.
 */
export class Remote {
  /** Without credentials. */
  readonly url: string;
  private readonly target: string;
  private readonly isBundle: boolean;
  private readonly secrets: string[];
  private readonly gitDir: string;
  private listed?: { refs: Map<string, string>; head?: string };

  private constructor(
    root: string,
    url: string,
    /** A temporary folder, which is removed when the work is done. */
    readonly scratch: string,
  ) {
    ({ url: this.url, secrets: this.secrets } = splitCredentials(url));
    this.target = isLocalPath(url) ? path.resolve(root, url) : url;
    this.isBundle = isBundle(this.target);
    if (this.isBundle) requireWholeBundle(this.target, this.url);
    this.gitDir = path.join(scratch, 'git');
  }

  /** `url` must have passed `urlFault`. */
  static with<T>(project: Project, url: string, work: (remote: Remote) => T): T {
    const parent = path.join(packsFolder(project), '.scratch');
    pruneFolder(project, parent, DAY_MS);
    const scratch = makeTemporaryFolder(parent + path.sep);
    try {
      return work(new Remote(project.root, url, scratch));
    } finally {
      removeTemporary(scratch);
    }
  }

  /** Resolves a ref on the remote, or the default branch if none is given. */
  resolveRef(ref?: string): Tip {
    if (ref && FULL_COMMIT_HASH.test(ref)) return { commit: ref, source: ref };
    const { refs, head } = this.list();
    const branches = [...refs.keys()].filter(
      (name) => name.startsWith('refs/heads/') && !name.startsWith(`refs/heads/${PROPOSAL_PREFIX}`),
    );
    const isGuessed = !ref && !refs.has('HEAD') && branches.length === 1;
    const wanted = ref ? [`refs/heads/${ref}`, `refs/tags/${ref}`] : isGuessed ? branches : [head, 'HEAD'];
    const source = wanted.find((name) => name && refs.has(name)) ?? '';
    const commit = refs.get(`${source}^{}`) ?? refs.get(source);
    if (commit) return { commit, source, branch: /^refs\/heads\/(.+)/.exec(source)?.[1], isGuessed };
    if (refs.size === 0)
      throw new HeedError('not-found', `${this.url} has no commits yet. Push a first one, such as a README.`);
    const offered =
      branches.length > 0 ? branches : [...refs.keys()].filter((name) => /^refs\/tags\/[^^]+$/.test(name));
    const names = clip(offered.map((name) => name.replace(/^refs\/\w+\//, '')).join(', '), 200);
    throw new HeedError(
      'not-found',
      `${this.url} has no ${ref ? `branch or tag "${ref}"` : 'default branch'}. ${names ? `Give --ref a tag, a full commit hash or one of: ${names}` : 'Leave out --ref'}.`,
    );
  }

  hasBranch(branch: string): boolean {
    return this.list().refs.has(`refs/heads/${branch}`);
  }

  /** Downloads one commit. The history comes too only if the server cannot send that commit alone. */
  fetch({ commit, source }: Tip): void {
    const format = commit.length === 64 ? ['--object-format=sha256'] : [];
    git(this.scratch, ['init', '--quiet', '--bare', '--template=', ...format, 'git']);
    const has = (): boolean => this.git(['cat-file', '--batch-check'], `${commit}\n`).includes(' commit ');
    // If this fails, the fuller fetch below meets the same fault and reports it.
    attempt(() => this.git([...FETCH, '--depth=1', '--', this.target, source]));
    if (has()) return;
    const deepen = fs.existsSync(path.join(this.gitDir, 'shallow')) ? ['--unshallow'] : [];
    const everything = ['+refs/heads/*:refs/heads/*', '+refs/tags/*:refs/tags/*'];
    // A bundle may name no branch or tag at all.
    if (this.isBundle && this.list().refs.has('HEAD')) everything.push('HEAD');
    this.overNetwork('read', () => this.git([...FETCH, ...deepen, '--', this.target, ...everything]));
    if (!has())
      throw new HeedError(
        'not-found',
        `${this.url} has no commit ${commit.slice(0, 12)}. If its history was rewritten, \`heed pack update\` pins a new one.`,
      );
  }

  /** Every file under a folder of a fetched commit, by its path from that folder. */
  files(commit: string, folder = ''): TreeFile[] {
    const tree = `${commit}:${folder}`;
    if (!/^\w+ tree /.test(this.git(['cat-file', '--batch-check'], `${tree}\n`)))
      throw new HeedError(
        'not-found',
        `${this.url} has no folder "${folder}" at ${commit.slice(0, 7)}. Give its path from the repository's root.`,
      );
    return splitFields(this.git(['ls-tree', '-r', '-l', '-z', tree])).map((line) => {
      const [, mode = '', id = '', size = '', name = ''] = /^(\d+) \w+ (\w+) +(\S+)\t(.*)$/s.exec(line) ?? [];
      return { mode, id, size: Number(size) || 0, name };
    });
  }

  read(files: TreeFile[]): Buffer[] {
    const ids = files.map(({ id }) => id);
    return readBlobBytes(this.scratch, ids, [`--git-dir=${this.gitDir}`]).map((bytes, i) => {
      if (bytes) return bytes;
      throw new HeedError(
        'service-failed',
        `${files[i]?.name} could not be read from ${this.url}. Try again.`,
      );
    });
  }

  /** The push is never forced. */
  push(commit: string, branch: string): void {
    if (this.isBundle)
      throw new HeedError(
        'refused',
        `${this.url} is a bundle, which cannot be pushed to. Name the repository that it was made from, or send its maintainer what --dry-run prints.`,
      );
    this.overNetwork('pushed to', () =>
      this.git(['push', '--quiet', '--', this.target, `${commit}:refs/heads/${branch}`]),
    );
  }

  git(args: string[], input?: string): string {
    return git(this.scratch, [`--git-dir=${this.gitDir}`, ...args], input);
  }

  private list(): NonNullable<Remote['listed']> {
    if (this.listed) return this.listed;
    const args = ['ls-remote', '--symref', '--', this.target, 'HEAD', 'refs/heads/*', 'refs/tags/*'];
    const output = this.overNetwork('read', () => this.git(args));
    const lines = output.matchAll(/^([\da-f]+)\t(.+)$/gm);
    const refs = new Map(Array.from(lines, ([, id = '', name = '']) => [name, id]));
    this.listed = { refs, head: /^ref: (\S+)\tHEAD$/m.exec(output)?.[1] };
    return this.listed;
  }

  /** Runs a network command. Its error is redacted, since git and the server may both echo credentials. */
  private overNetwork<T>(verb: string, work: () => T): T {
    try {
      return work();
    } catch (error) {
      const said = (error instanceof GitError && error.said) || errorMessage(error);
      const forms = this.secrets.flatMap((secret) => [secret, decodePercent(secret)]);
      const safe = forms.reduce(
        (text, secret) => text.replaceAll(secret, '…'),
        said.replaceAll(this.target, this.url),
      );
      const cause = clip(
        redactSecrets(safe.split(/\n\s*\n/)[0] ?? '').replace(/^(?:fatal|error): |\p{Cc}/gmu, ' '),
        400,
      );
      throw new HeedError(
        'service-failed',
        `${this.url} could not be ${verb}: ${cause.replace(/\.$/, '')}. ${this.adviseOnFailure()}`,
      );
    }
  }

  private adviseOnFailure(): string {
    if (this.isBundle) return `It is corrupt. ${BUNDLE_FIX}`;
    return this.url.endsWith('.bundle')
      ? 'A bundle has to be a file on this machine, named by its path.'
      : 'Check the URL and your access to it.';
  }
}
