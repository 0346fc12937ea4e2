import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readRunCommands } from '../src/core/capture/checks';
import { commandName, isCheckName, nameToolCommand } from '../src/core/capture/commands';
import { readTally } from '../src/core/transcripts/failure';
import { Recorder } from '../src/core/transcripts/recorder';
import { SEEDED } from './support/fixtures.mjs';

function checksIn(line, output = '', own = []) {
  const recorder = new Recorder('agent', 'id', '/shop');
  recorder.command(1, line);
  recorder.result(1, output, false);
  return readRunCommands(recorder.finish().events.at(-1), own).flatMap((one) =>
    one.isCheck ? nameToolCommand(one) : [],
  );
}

test.for([
  ['uv run --frozen pytest', 'uv run pytest'],
  ['uv run --with httpx python -m pytest tests', 'uv run python -m pytest'],
  ['uv --directory api run ruff check .', 'uv run ruff check'],
  ['uvx ruff@0.6 format --check', 'uvx ruff@0.6 format --check'],
  ['poetry run mypy src', 'poetry run mypy'],
  ['pdm run python -m unittest discover', 'pdm run python -m unittest'],
  ['hatch run test', 'hatch run test'],
  ['conda run -n shop pytest', 'conda run pytest'],
  ['coverage run -m pytest', 'coverage run pytest'],
  ['.venv/bin/python manage.py test orders', 'python manage.py test'],
  ['./scripts/test', 'scripts/test'],
  ['bin/test --fast', 'bin/test'],
  ['bash scripts/run-tests.sh', 'bash scripts/run-tests.sh'],
  ['./check.sh', 'check.sh'],
  ['pnpm --filter webapp test', 'pnpm test'],
  ['pnpm -r run typecheck', 'pnpm run typecheck'],
  ['pnpm -C web exec playwright test', 'pnpm exec playwright test'],
  ['pnpm turbo run lint --filter web', 'pnpm turbo run lint'],
  ['pnpm build:www', 'pnpm build:www'],
  ['yarn workspace api test', 'yarn test'],
  ['yarn workspaces foreach -A run test', 'yarn run test'],
  ['pnpm test totals', 'pnpm test'],
  ['yarn jest', 'yarn jest'],
  ['npm -w api run test:unit', 'npm run test:unit'],
  ['npm --prefix web test', 'npm test'],
  ['npx --yes vitest run', 'npx vitest'],
  ['npx -p typescript tsc --noEmit', 'npx tsc'],
  ['npx @biomejs/biome check .', 'npx biome check'],
  ['npx prettier --check .', 'npx prettier --check'],
  ['npx nx run-many -t test', 'npx nx run-many test'],
  ['bunx --bun eslint .', 'bunx eslint'],
  ['deno task check', 'deno task check'],
  ['node --import tsx --test', 'node --test'],
  ['docker compose run --rm web pytest', 'docker compose run web pytest'],
  ['docker compose -f ci.yml exec -T -e A=1 web bin/rails test', 'docker compose exec web rails test'],
  ['docker run --rm -v .:/src -w /src registry.example/go:1 go test ./...', 'docker run … go test'],
  ['docker exec web sh -c "cd api && npm test"', 'docker exec web npm test'],
  ['kubectl exec web-0 -- pytest', 'kubectl exec -- pytest'],
  ['op run --env-file .env -- make lint', 'op run -- make lint'],
  ['dotenv -e .env.test -- vitest', 'dotenv vitest'],
  ['mise exec -- go vet ./...', 'mise exec -- go vet'],
  ['nix develop -c cargo clippy', 'nix develop -c cargo clippy'],
  ['bundle exec rspec spec/a_spec.rb', 'bundle exec rspec'],
  ['CI=1 timeout 60 cargo +nightly nextest run', 'cargo nextest'],
  ['cargo fmt --all -- --check', 'cargo fmt --check'],
  ['make -C api -j 4 clean test', 'make clean test'],
  ['./gradlew :app:testDebugUnitTest', 'gradlew :app:testDebugUnitTest'],
  ['mvn -q -pl core verify', 'mvn verify'],
  ['php artisan test', 'php artisan test'],
  ['golangci-lint run ./...', 'golangci-lint run'],
])('`%s` is the check `%s`', ([line, name]) => {
  expect(checksIn(line)).toEqual([name]);
  expect(isCheckName(name)).toBe(true);
});

test.for([
  'mkdir rename-test',
  'rm -rf build',
  'createdb test',
  'pkill -f vitest',
  'git checkout -b test',
  'git commit -m lint -- test',
  'gh pr checks',
  'npm ci',
  'npm install jest',
  'pnpm add -D vitest',
  'pnpm --filter test dev',
  'brew install golangci-lint',
  'uv run --with pytest seed.py',
  'uv pip install pytest',
  'python -m pip install pytest',
  'python seed.py --target test',
  'python -c "import pytest"',
  'node scripts/seed-test-data.js',
  'docker run --name test postgres',
  'docker compose up test',
  'docker compose exec db psql test',
  'make deploy ENV=test',
  'go run ./cmd/test',
  'cargo run -- test',
  'ruff format .',
  'npx prettier --write test',
  'npx playwright install',
  'npx tsc --init',
  'pytest --collect-only',
  'test -f a || /usr/bin/test -d b',
])('`%s` is no check', (line) => {
  expect(checksIn(line)).toEqual([]);
});

test.for([
  ['=== 12 passed in 0.4s ===', '12 passed'],
  ['ok  \tshop/api\t0.2s\nok  \tshop/db\t(cached)', '2 packages passed'],
  ['Ran 5 tests in 0.1s\n\nOK\n', '5 passed'],
  ['Ran 5 tests in 0.1s\n\nFAILED (failures=1, errors=1)', '3 passed, 2 failed'],
  ['7 examples, 0 failures', '7 passed'],
  ['[INFO] Tests run: 9, Failures: 1, Errors: 0, Skipped: 0', '8 passed, 1 failed'],
  ['OK (4 tests, 9 assertions)', '4 passed'],
  ['ℹ tests 3\nℹ pass 3\nℹ fail 0', '3 passed'],
])('a command that prints %j is a check', ([output, tally]) => {
  expect(readTally(output)).toBe(tally);
  expect(checksIn('mkdir -p out && ./go.sh all | tail', output)).toEqual(['go.sh all']);
});

test.for([
  ['gh run view --log', '12 passed'],
  ['docker compose logs web', '12 passed'],
  ['./stop.sh; cat old.log', '12 passed'],
  ['git commit -m Change', '12 passed'],
  ['./a.sh && ./b.sh', '12 passed'],
  ['./upload.sh', '5 sent, 2 skipped, 1 failed'],
])('`%s` is no check for printing %j', ([line, output]) => {
  expect(checksIn(line, output)).toEqual([]);
});

test("a command that prints a linter's findings is a check", () => {
  expect(checksIn('./qa.sh | tail', 'api/app.py:3:1: F401 `os` imported but unused')).toEqual(['qa.sh']);
});

test('the setting names checks by their first words, through runners too', () => {
  const own = ['./scripts/smoke.sh', 'make golden', 'npm run qa'];
  const lines =
    'bash scripts/smoke.sh eu; docker compose run web make golden V=1; npm run qa; make gold; npm run dev';
  expect(checksIn(lines, '', own)).toEqual([
    'bash scripts/smoke.sh',
    'docker compose run web make golden',
    'npm run qa',
  ]);
});

test('any words have a name, which holds no value of an option', () => {
  const words = fc.array(
    fc.constantFrom(...'npx uv run -m -c -- python sh pnpm make docker exec test --env=secret'.split(' ')),
    { maxLength: 40 },
  );
  fc.assert(
    fc.property(
      words,
      (given) =>
        !commandName(['uv', 'run', 'npx', 'x', ...given]).includes('secret') &&
        typeof commandName(given) === 'string',
    ),
    SEEDED,
  );
});
