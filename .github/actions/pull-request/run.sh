#!/usr/bin/env bash
set -euo pipefail

heed() { node "$(dirname "$0")/../../../bin/heed" "$@"; }

if [ "$RANGE" = .. ]; then
  echo "::error::This is no pull request. Give the action a range, such as main..HEAD."
  exit 2
fi
if [ "$(git rev-parse --is-shallow-repository)" = true ]; then
  git fetch --quiet --unshallow --no-tags origin "$(git rev-parse HEAD)"
fi
# A checkout holds one commit or one branch, and the base may have moved on since the branch left it.
base=${RANGE%%..*}
if [ -n "$base" ] && ! git rev-parse --quiet --verify --end-of-options "$base^{commit}" >/dev/null; then
  git fetch --quiet --no-tags -- origin "${base#origin/}"
  RANGE=$(git rev-parse FETCH_HEAD)${RANGE#"$base"}
fi

heed export pr -- "$RANGE" >>"$GITHUB_STEP_SUMMARY"
status=0
verdict=$(heed check --summaries -- "$RANGE") || status=$?
# Indented, so that a commit's subject is neither markdown nor a workflow command.
printf '\n## Summaries\n\n%s\n' "$(sed 's/^/    /' <<<"$verdict")" >>"$GITHUB_STEP_SUMMARY"
sed 's/^/heed: /; s/##\[/## [/g' <<<"$verdict"
[ "${REQUIRE_SUMMARIES:-false}" = false ] || exit "$status"
