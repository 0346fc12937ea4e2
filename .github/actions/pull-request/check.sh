#!/usr/bin/env bash
# Runs after run.sh, which fetches what the checkout lacks of the range.
set -euo pipefail

heed() { node "$(dirname "$0")/../../../bin/heed" "$@"; }

status=0
heed check --github -- "$RANGE" || status=$?
# GitHub shows only the first few annotations of a step, so the whole report goes here. Indented, it stays text.
printf '\n## Check\n\n%s\n' "$(heed check -- "$RANGE" 2>&1 | sed 's/^/    /')" >>"$GITHUB_STEP_SUMMARY"
[ "$FAIL_ON_VIOLATION" = false ] || exit "$status"
