import { homeDir } from '../project/project';

const HOME_FOLDER =
  /(?:(?<![\w.~*/)\]}-])|(?<=file:\/\/|\\[nrt]))(?:(?:(?:\/mnt)?\/[a-z](?=\/Users\/))?\/(?:home|Users)\/[\w.-]*\w|[A-Za-z]:(?:\\+|\/)Users(?:\\+|\/)[\w.-]+)/g;
/** Agents name a project's folder after its path, with dashes for punctuation: `-home-alice-shop`. */
const DASHED_HOME = /(?:(?<![\w)\]}*-])|(?<=\\[nrt]))(?:[A-Za-z]-)?-(?:home|Users)-[A-Za-z\d]+(?=-\w|--)/g;

/** The text that comes just before a web route, and just before a folder. */
const BEFORE_ROUTE =
  /(?:\b(?:GET|POST|PUT|PATCH|DELETE|[Rr]outes?|URL|(?:[Ll]ink|[Rr]edirect|[Nn]avigate)s?(?: to)?):? |\b(?:href|to|action)=|\b(?:get|post|push|navigate|redirect|fetch|goto|visit)\()[\\"'`]*$/;
const BEFORE_FOLDER = /(?:HOME=|PWD=|\bcd |file:\/\/)["']?$/;

/** The home folders of images, build machines and systems are the same for everyone, and name nobody. */
const SHARED_HOME =
  /[\\/](?:node|app|appuser|user|ubuntu|debian|ec2-user|runner|circleci|jenkins|vscode|codespace|gitpod|vagrant|nonroot|jovyan|git|gradle|deploy|www-data|linuxbrew|site|Shared|Public|Default)$/;
/** The text just before a path inside a container: a Dockerfile instruction, or the target of a mount. */
const BEFORE_CONTAINER_PATH =
  /(?:^|[\n`]|\\n)[ \t]*(?:WORKDIR|COPY|ADD|RUN|ENV|VOLUME|CMD|ENTRYPOINT) [^\n`]*$|\bWORKDIR $|\b(?:mountPath|working_dir|workingDir): ["']?$|(?:-v|--volume|-) ["']?[^\s:]+:$/;

const isInContainer = (text: string, at: number): boolean =>
  BEFORE_CONTAINER_PATH.test(text.slice(Math.max(0, at - 200), at));

/** The text with `~` for the person's home folder, and for what looks like someone else's. */
export function redactHomes(text: string): string {
  return redactOwnHome(text)
    .replace(DASHED_HOME, '~')
    .replace(HOME_FOLDER, (folder: string, at: number, all: string) =>
      SHARED_HOME.test(folder) ||
      isInContainer(all, at) ||
      isRoute(folder, all.slice(Math.max(0, at - 24), at), all.slice(at + folder.length))
        ? folder
        : '~',
    );
}

/** A regular expression for a folder's path. Windows writes one with either slash, and Git Bash as `/c/…`. */
export function folderPattern(folder: string): string {
  const escaped = (text: string): string => text.replace(/[^\w/]/g, '\\$&');
  if (!/^[A-Za-z]:[\\/]/.test(folder)) return escaped(folder);
  const drive = `[${folder.charAt(0).toUpperCase()}${folder.charAt(0).toLowerCase()}]`;
  return [`(?:${drive}:|/${drive})`, ...folder.slice(3).split(/[\\/]/).map(escaped)].join(
    String.raw`(?:\\{1,8}|/)`,
  );
}

export function redactOwnHome(text: string): string {
  const home = homeDir().replace(/[\\/]$/, '');
  if (home.length <= 1) return text;
  const plain = String.raw`(?<![\w.*-])${folderPattern(home)}`;
  const dashed = home.replace(/[^A-Za-z0-9]/g, '-');
  // `/root` and `-root-dir` name nobody, and may well mean something else.
  const forms = /.[\\/]/.test(home)
    ? String.raw`${plain}(?![\w-]|\.\w)|(?<![\w-])${dashed}(?![A-Za-z0-9])`
    : String.raw`${plain}(?=[\\/])|(?<=/)${dashed}(?=-)`;
  const namesNobody = home === '/root' || SHARED_HOME.test(home);
  return text.replace(new RegExp(forms, 'g'), (folder: string, at: number) =>
    namesNobody && isInContainer(text, at) ? folder : '~',
  );
}

/** `/home/settings` is a page, unless the path goes on into it. */
function isRoute(folder: string, before: string, after: string): boolean {
  if (BEFORE_FOLDER.test(before)) return false;
  const goesOn = /^\\*\/[\w.@]/.test(after);
  const isFile = /^[\w/@-]*\.\w/.test(after.slice(0, 300));
  return (folder.startsWith('/home/') && !goesOn) || (BEFORE_ROUTE.test(before) && !isFile);
}
