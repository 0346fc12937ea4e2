import { tryGit } from './run';

const GENERATED_NAME = new RegExp(
  [
    '(?:^|/)(?:node_modules|vendor|third_party|dist|__generated__|generated|__snapshots__|\\.yarn)/',
    '^(?:build|out|target|coverage)/',
    '(?:^|/)(?:package-lock\\.json|npm-shrinkwrap\\.json|pnpm-lock\\.yaml|packages\\.lock\\.json|go\\.sum|Package\\.resolved)$',
    '\\.(?:lock|lockb|lockfile|snap|min\\.(?:js|css)|(?:js|css)\\.map|pb\\.(?:go|cc|h)|(?:g|freezed)\\.dart|(?:gen|generated)\\.\\w+)$',
    '_pb2(?:_grpc)?\\.pyi?$',
  ].join('|'),
);

/** Picks the files marked `linguist-generated` or `linguist-vendored`. An unmarked one is judged by name. */
export function filterGenerated(root: string, files: string[]): Set<string> {
  const args = ['check-attr', '-z', '--stdin', 'linguist-generated', 'linguist-vendored'];
  const answers = (files.length > 0 && tryGit(root, args, files.join('\0'))?.split('\0')) || [];
  return new Set(
    files.filter((file, i) => {
      const stated = [answers[6 * i + 2], answers[6 * i + 5]].filter(
        (value) => value && value !== 'unspecified',
      );
      return stated.length > 0
        ? stated.some((value) => value === 'set' || value === 'true')
        : GENERATED_NAME.test(file);
    }),
  );
}

export function hasGeneratedHeader(text: string): boolean {
  return /^\W*(?:@generated\b|(?:code |auto-?|automatically )generated\b.*\bdo not (?:edit|modify))/im.test(
    text.slice(0, 400),
  );
}
