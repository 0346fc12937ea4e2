name: heed pull request digest
description: Puts a digest of the pull request into the job summary, and fails if an agent's commit has no summary.

inputs:
  range:
    description: The commits to look at, such as main..HEAD.
    default: ${{ github.event.pull_request.base.sha }}..${{ github.event.pull_request.head.sha }}
  require-summaries:
    description: Whether a missing summary fails the job.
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
