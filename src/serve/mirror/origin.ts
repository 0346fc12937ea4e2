import os from 'node:os';
import { splitCredentials } from '../../base/config/pack-url';
import { redactSecrets } from '../../base/redact/redact';
import { errorMessage, HeedError } from '../../base/util/errors';
import { clip, decodePercent } from '../../base/util/text';
import { PROPOSAL_PREFIX } from '../../features/packs/remote';
import { ExitError, run } from './run';

/** The latest commit of the default branch. */
export interface Tip {
  branch: string;
  commit: string;
}

const SECONDS = { list: 30, fetch: 600, push: 60 };
const REMOTE = 'heed-serve';
/** git sets these for its hooks, and they would aim each command at another repository. */
const REPOSITORY_VARIABLE = /^GIT_(?:DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|OBJECT_DIRECTORY|NAMESPACE)$/;
/** The line of `git push --porcelain` for a branch that was turned down. git never translates it. */
const REJECTED = /^!\t\S+\t(\[(?:remote )?rejected\].*)/m;

const SETTINGS = [
  `core.hooksPath=${os.devNull}`,
  'core.logAllRefUpdates=false',
  // A few packs are much quicker to link into the next state than many loose objects.
  'fetch.unpackLimit=1',
  'gc.autoDetach=false',
  'maintenance.autoDetach=false',
].flatMap((setting) => ['-c', setting]);

/** A project's remote. Only this runs with the server's own credentials, and it never checks a file out. */
export class Origin {
  constructor(
    /** It may hold a password. */
    public url: string,
    private readonly signal: AbortSignal,
  ) {}

  /** A remote whose HEAD names a branch that nobody pushed is read from its only branch. */
  async readTip(): Promise<Tip> {
    const head = await this.git('list', ['ls-remote', '--symref', REMOTE, 'HEAD']);
    const branch = /^ref: refs\/heads\/(\S+)\tHEAD$/m.exec(head)?.[1];
    const commit = /^([\da-f]+)\tHEAD$/m.exec(head)?.[1];
    if (branch && commit) return { branch, commit };
    const [only, ...others] = (await this.listBranches()).filter(
      (one) => !one.branch.startsWith(PROPOSAL_PREFIX) && one.commit === (commit ?? one.commit),
    );
    if (only && (commit || others.length === 0)) return only;
    throw new HeedError(
      'not-found',
      `${splitCredentials(this.url).url} has no default branch. Push one, or point the remote's HEAD at one.`,
    );
  }

  async hasBranch(name: string): Promise<boolean> {
    return (await this.listBranches(`refs/heads/${name}`)).some(({ branch }) => branch === name);
  }

  /** It fails if the branch's history was rewritten. */
  async fetch(gitDir: string, branch: string): Promise<void> {
    const flags = ['--no-tags', '--no-recurse-submodules', '--no-write-fetch-head', '--update-shallow'];
    const refspec = `refs/heads/${branch}:refs/heads/${branch}`;
    await this.git('fetch', [
      `--git-dir=${gitDir}`,
      'fetch',
      '-q',
      '--update-head-ok',
      ...flags,
      REMOTE,
      refspec,
    ]);
  }

  /** The empty lease makes git refuse a branch that exists, so no push can ever move one. */
  async pushNewBranch(gitDir: string, commit: string, branch: string): Promise<void> {
    const ref = `refs/heads/${branch}`;
    const flags = [
      '-q',
      '--porcelain',
      '--no-follow-tags',
      '--recurse-submodules=no',
      `--force-with-lease=${ref}:`,
    ];
    await this.git('push', [`--git-dir=${gitDir}`, 'push', ...flags, REMOTE, `${commit}:${ref}`]);
  }

  private async listBranches(...patterns: string[]): Promise<Tip[]> {
    const output = await this.git('list', ['ls-remote', '--heads', REMOTE, ...patterns]);
    const lines = output.matchAll(/^([\da-f]+)\trefs\/heads\/(.+)$/gm);
    return Array.from(lines, ([, commit = '', branch = '']) => ({ branch, commit }));
  }

  private async git(action: keyof typeof SECONDS, args: string[]): Promise<string> {
    const { url, signal } = this;
    const inherited = Object.entries(process.env).filter(([name]) => !REPOSITORY_VARIABLE.test(name));
    const env = { ...Object.fromEntries(inherited), GIT_TERMINAL_PROMPT: '0', HEED_REMOTE_URL: url };
    const options = { env, signal, seconds: SECONDS[action], isBackground: action === 'fetch' };
    try {
      return await run(
        'git',
        [...SETTINGS, `--config-env=remote.${REMOTE}.url=HEED_REMOTE_URL`, ...args],
        options,
      );
    } catch (error) {
      const { url: shown, secrets } = splitCredentials(url);
      const rejection = error instanceof ExitError ? REJECTED.exec(error.stdout)?.[1] : undefined;
      // git and the remote may both repeat a password, as it was written or decoded.
      const said = [...secrets, ...secrets.map(decodePercent)].reduce(
        (text, secret) => text.replaceAll(secret, '…'),
        [rejection, errorMessage(error)].filter(Boolean).join(' ').replaceAll(url, shown),
      );
      const cause = clip(redactSecrets(said.split('\n\n')[0] ?? '').replace(/^(?:fatal|error): /gm, ''), 400);
      const verb = action === 'push' ? 'pushed to' : 'read';
      throw new HeedError(
        rejection ? 'refused' : 'service-failed',
        `${shown} could not be ${verb}: ${cause}`,
      );
    }
  }
}
