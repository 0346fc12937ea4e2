import {
  type FindingFormat,
  findUnderlinedSource,
  type LineContext,
  makeWordSet,
  PLACE,
  regex,
} from './format';

/** The compiler and failing tests also end lines with a word in brackets, so the name has to be known. */
const LINTERS = makeWordSet(`
  arangolint asasalint asciicheck bidichk bodyclose canonicalheader clickhouselint containedctx contextcheck
  copyloopvar cyclop deadcode decorder depguard dogsled dupl dupword durationcheck embeddedstructfieldcheck
  err113 errcheck errchkjson errname errorlint execinquery exhaustive exhaustruct exportloopref exptostd
  fatcontext forbidigo forcetypeassert funcorder funlen gci ginkgolinter gocheckcompilerdirectives
  gochecknoglobals gochecknoinits gochecksumtype gocognit goconst gocritic gocyclo godoclint godot godox
  goerr113 gofmt gofumpt goheader goimports golines golint gomnd gomoddirectives gomodguard gomodguard_v2
  goprintffuncname gosec gosimple gosmopolitan govet grouper iface importas inamedparam ineffassign
  interfacebloat intrange iotamixing ireturn lll loggercheck maintidx makezero mirror misspell mnd modernize
  musttag nakedret nestif nilerr nilnesserr nilnil nlreturn noctx noinlineerr nolintlint nonamedreturns
  nosprintfhostport paralleltest perfsprint prealloc predeclared promlinter protogetter reassign recvcheck
  revive rowserrcheck sloglint spancheck sqlclosecheck staticcheck structcheck stylecheck swaggo tagalign
  tagliatelle tenv testableexamples testifylint testpackage thelper tparallel typecheck unconvert unparam
  unqueryvet unused usestdlibvars usetesting varcheck varnamelen wastedassign whitespace wrapcheck wsl wsl_v5
  zerologlint
`);

/** Linters that begin a message with the name of one of their own rules. */
const WITH_OWN_RULES = makeWordSet('gocritic gosec govet iface modernize revive staticcheck testifylint');

/** Linters that have had two names, or were merged into another. */
const RENAMED = new Map([
  ['goerr113', 'err113'],
  ['gomnd', 'mnd'],
  ['gomodguard_v2', 'gomodguard'],
  ['gosimple', 'staticcheck'],
  ['stylecheck', 'staticcheck'],
]);

const LINTER_AT_END = / \((\w+)\)$/;

/** The linter's name ends the message, which is some lines further down if it quotes a text of several. */
function findLinter(message: string, { until }: LineContext): { name: string; distance: number } | undefined {
  for (const [distance, text] of [message, ...until(/\.go:\d/)].entries()) {
    const name = LINTER_AT_END.exec(text)?.[1] ?? '';
    if (LINTERS.has(name)) return { name: RENAMED.get(name) ?? name, distance };
  }
  return undefined;
}

const RUNS_VET = /\bgo vet\b/;
/** The compiler stops after ten errors, so its heading is never further up than this. */
const MAX_HEADING_DISTANCE = 40;

/** vet's output looks like the compiler's. That is headed `# package`, and vet's in `go test` is headed `# [package]`. */
function isFromVet({ near, has, command }: LineContext): boolean {
  for (let distance = 1; distance <= MAX_HEADING_DISTANCE; distance++)
    if (near(-distance).startsWith('# ')) return near(-distance).startsWith('# [');
  return RUNS_VET.test(command) || has(RUNS_VET);
}

/** vet names no check, so a finding is known by its first words that are not code. */
function nameVetCheck(message: string): string {
  const words = message.split(/[ -]/).filter((word) => /^[a-z]+$/.test(word));
  return `vet ${words.slice(0, 3).join('-')}`;
}

export const GO_FORMATS: FindingFormat[] = [
  {
    tool: 'golangci-lint',
    clue: /(?:\.go|go\.mod):\d/,
    pattern: regex`^\s*${PLACE}: (?!//)(?<message>\S.*)`,
    read({ file, column, message: text }, context) {
      // `go test` indents what a test logs, and gives no column.
      if (!column && /^\s/.test(context.near(0))) return undefined;
      const linter = /\.(?:go|mod)$/.test(file) && findLinter(text, context);
      // Related information points at a second place of a finding that is also printed.
      if (!linter || /^\w+\(related information\)/.test(text)) return undefined;
      const { name, distance } = linter;
      const message = distance ? text : text.replace(LINTER_AT_END, '');
      const [, own, rest] = (WITH_OWN_RULES.has(name) && /^([\w-]+): (.+)/.exec(message)) || [];
      return {
        rule: own ? `${name} ${own}` : name,
        message: rest ?? message,
        source: findUnderlinedSource(context, distance),
        isOrdinary: name === 'typecheck',
      };
    },
  },
  {
    tool: 'go vet',
    clue: /\.go:\d+:\d/,
    pattern: regex`^${PLACE}: (?<message>\w.*)`,
    // staticcheck, which often runs beside vet, ends its findings with a code.
    read: ({ file, column, message }, context) =>
      column && file.endsWith('.go') && !/\([A-Z]+\d+\)$/.test(message) && isFromVet(context)
        ? { rule: nameVetCheck(message) }
        : undefined,
  },
];
