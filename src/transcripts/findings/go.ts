import { type Format, findUnderlinedSource, PLACE, PLACE_CLUE, regex, words } from './format';

/** The compiler and failing tests also end lines with a word in brackets, so the name has to be known. */
const LINTERS = words(`
  arangolint asasalint asciicheck bidichk bodyclose canonicalheader containedctx contextcheck copyloopvar
  cyclop deadcode decorder depguard dogsled dupl dupword durationcheck embeddedstructfieldcheck err113
  errcheck errchkjson errname errorlint execinquery exhaustive exhaustruct exportloopref exptostd fatcontext
  forbidigo forcetypeassert funcorder funlen gci ginkgolinter gocheckcompilerdirectives gochecknoglobals
  gochecknoinits gochecksumtype gocognit goconst gocritic gocyclo godoclint godot godox goerr113 gofmt
  gofumpt goheader goimports golines golint gomnd gomoddirectives gomodguard goprintffuncname gosec gosimple
  gosmopolitan govet grouper iface importas inamedparam ineffassign interfacebloat intrange iotamixing
  ireturn lll loggercheck maintidx makezero mirror misspell mnd modernize musttag nakedret nestif nilerr
  nilnesserr nilnil nlreturn noctx noinlineerr nolintlint nonamedreturns nosprintfhostport paralleltest
  perfsprint prealloc predeclared promlinter protogetter reassign recvcheck revive rowserrcheck sloglint
  spancheck sqlclosecheck staticcheck structcheck stylecheck swaggo tagalign tagliatelle tenv
  testableexamples testifylint testpackage thelper tparallel typecheck unconvert unparam unqueryvet unused
  usestdlibvars usetesting varcheck varnamelen wastedassign whitespace wrapcheck wsl wsl_v5 zerologlint
`);

/** Linters that begin a message with the name of one of their own rules. */
const WITH_OWN_RULES = words('gocritic gosec govet iface modernize revive staticcheck testifylint');

/** Linters of version 1 that were renamed, or merged into another. */
const RENAMED = new Map([
  ['goerr113', 'err113'],
  ['gomnd', 'mnd'],
  ['gosimple', 'staticcheck'],
  ['stylecheck', 'staticcheck'],
]);

export const GO_FORMATS: Format[] = [
  {
    tool: 'golangci-lint',
    clue: PLACE_CLUE,
    pattern: regex`^\s*${PLACE}: (?<message>\S.*) \((?<rule>\w+)\)$`,
    read({ file, rule, message }, context) {
      if (!LINTERS.has(rule) || !/\.(?:go|mod)$/.test(file)) return undefined;
      const linter = RENAMED.get(rule) ?? rule;
      const [, own, rest] = (WITH_OWN_RULES.has(linter) && /^([\w-]+): (.+)/.exec(message)) || [];
      return {
        rule: own ? `${linter} ${own}` : linter,
        message: rest ?? message,
        source: findUnderlinedSource(context),
        isOrdinary: linter === 'typecheck',
      };
    },
  },
];
