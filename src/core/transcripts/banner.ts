/** The words in which any runner, build tool or test library says that something failed, whatever it was. */
const VERDICT_WORDS = new Set(
  `err error errors fail fails failed failing failure failures fatal exception problem problems issue issues warning
  warnings exit exits exited exiting code status signal non zero nonzero return returned abort aborted aborting stop
  stopped terminated finished completed ended found occurred encountered emitted detected reported unsuccessful
  task tasks job jobs step steps command commands cmd script scripts process recipe target targets goal hook hooks
  lifecycle elifecycle subprocess child run runs running execute execution exec build builds building compile
  compilation compiling lint linting check checks checking test tests suite suites spec specs file files line package
  setup passed skipped total npm pnpm yarn make pre commit push see above below previous following output log logs
  details more information info complete this can could not did due with while during for from was were has have had
  some one the there and are because please fix something went wrong pass true false assert assertion assertionerror`.split(
    /\s+/,
  ),
);

/** Matches the names in a line: anything quoted or bracketed, paths, and tasks such as `api:test`. */
const NAMES = /`[^`]*`|"[^"]*"|(?<!\w)'[^']*'|\[[^\]]*\]|(?<!\S)\S*(?:[\\/@]|\w:[a-z])\S*/g;

/** A cause in one word: a system's error code, an exception's class, or the name of a test. */
const ONE_WORD_CAUSE =
  /\bE(?!RRORS?\b|LIFECYCLE\b|X[A-Z])[A-Z]{4,}\b|\b(?!Assertion)[A-Z]\w+(?:Error|Exception)\b|\b[Tt]est[_A-Z]\w/;

/** Matches a failed comparison. Its values change with every test, and its words are the same in all. */
const ASSERTION = /\bassert|\bexpect(?:ed)?\b|\bgot\b.*\bwant/i;

/** Matches a failed comparison with neither a message nor the name of its test. */
const BARE_ASSERTION = /^(?:E +)?(?:\w*Error(?: \[\w+\])?: )?(?:assert\b|expect\(|expected\b)/i;

/** How a runner names the test that failed. pytest puts the cause after it, behind a dash. */
const TEST_NAME = /^(?:(?:--- )?FAIL(?:ED)?\b|not ok \d+ -|[✗✖×●](?=.* [>›] ))(?:(?! - ).)*/;

/** Whether a line only says that something failed, so that every failure of that command would print it. */
export function isBanner(line: string): boolean {
  if (BARE_ASSERTION.test(line)) return true;
  // Non-Latin text may have no spaces to count words by, and no runner writes its verdict in it.
  if (ONE_WORD_CAUSE.test(line) || /[^\p{sc=Latin}\P{L}]{4}/u.test(line)) return false;
  const words =
    line
      .replace(NAMES, ' ')
      .toLowerCase()
      .match(/\p{L}{3,}/gu) ?? [];
  const own = new Set(words.filter((word) => !VERDICT_WORDS.has(word))).size;
  // In "deploy failed" the one word is what failed. In "Error: timeout" it is the cause.
  return own === 0 || (own === 1 && /fail|exit|abort|errors|problems|assert/i.test(line));
}

/** Whether an error line says what went wrong, so that the same line next time means the same trouble. */
export function namesCause(line: string): boolean {
  const said = line.replace(TEST_NAME, '');
  return !ASSERTION.test(said) && !isBanner(said);
}
