name: heed pull request digest
description: Puts a digest of the pull request into the job summary, and fails if an added line is forbidden.

inputs:
  range:
    description: The commits to look at, such as main..HEAD.
    default: ${{ github.event.pull_request.base.sha }}..${{ github.event.pull_request.head.sha }}
  require-summaries:
    description: Whether a missing summary fails the job. A summary is written after its commit, so each push then needs `heed commit` first.
    default: "false"
  fail-on-violation:
    description: Whether an added line that an entry forbids fails the job.
    default: "true"

runs:
  using: composite
  steps:
    - shell: bash
      # Inputs pass through the environment, where they stay text.
      env:
        RANGE: ${{ inputs.range }}
        REQUIRE_SUMMARIES: ${{ inputs.require-summaries }}
      run: bash "$GITHUB_ACTION_PATH/run.sh"
    - shell: bash
      # A missing summary must not hide the violations.
      if: ${{ !cancelled() }}
      env:
        RANGE: ${{ inputs.range }}
        FAIL_ON_VIOLATION: ${{ inputs.fail-on-violation }}
      run: bash "$GITHUB_ACTION_PATH/check.sh"
