name: frozen-eval
description: Run the tests, gate the pull request against its base, and keep one comment up to date.
branding:
  icon: check-circle
  color: blue

inputs:
  base:
    description: The git ref to compare with.
    default: ${{ github.base_ref || github.event.repository.default_branch }}
  test-command:
    description: Runs the tests. Empty if they have run already.
    default: npx vitest run
  working-directory:
    description: The folder with the Vitest config.
    default: .
  max-cost:
    description: US dollars that the whole run may cost.
    default: ""
  max-regression:
    description: How far a metric's mean may fall. By default, any significant drop fails.
    default: ""
  args:
    description: More flags for `frozen-eval gate`, separated by spaces.
    default: ""
  token:
    description: Writes the comment. Empty for no comment.
    default: ${{ github.token }}

runs:
  using: composite
  steps:
    # Inputs reach the scripts as variables, so that a branch name is never run as code.
    - name: Test
      id: test
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        TEST_COMMAND: ${{ inputs.test-command }}
      run: |
        status=0
        if [ -n "$TEST_COMMAND" ]; then
          rm -f .frozen-eval/results.json
          bash -e -c "$TEST_COMMAND" || status=$?
        fi
        echo "status=$status" >> "$GITHUB_OUTPUT"
    - name: Gate
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        BASE: ${{ inputs.base }}
        MAX_COST: ${{ inputs.max-cost }}
        MAX_REGRESSION: ${{ inputs.max-regression }}
        ARGS: ${{ inputs.args }}
        GITHUB_TOKEN: ${{ inputs.token }}
        TEST_STATUS: ${{ steps.test.outputs.status }}
      run: |
        read -ra flags <<< "--github $ARGS"
        if [ -n "$MAX_COST" ]; then flags+=("--max-cost=$MAX_COST"); fi
        if [ -n "$MAX_REGRESSION" ]; then flags+=("--max-regression=$MAX_REGRESSION"); fi
        npx --no -- frozen-eval gate "--base=$BASE" "${flags[@]}"
        exit "$TEST_STATUS"
