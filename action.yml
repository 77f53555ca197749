name: frozen-eval
description: Run the tests, gate the pull request against its base, and keep one comment up to date.
branding:
  icon: check-circle
  color: blue

inputs:
  base:
    description: The git ref to compare with, at the commit where this change left it.
    default: ${{ github.base_ref || github.event.merge_group.base_sha || github.event.repository.default_branch }}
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
    description: How far a metric's mean may fall. By default, a drop that chance would not explain fails.
    default: ""
  args:
    description: More flags for `frozen-eval gate`, separated by spaces.
    default: ""
  artifact:
    description: The name under which the HTML report is uploaded. Empty for no report.
    default: frozen-eval-report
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
    - name: Report
      id: report
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        ARTIFACT: ${{ inputs.artifact }}
        FOLDER: ${{ inputs.working-directory }}
        BASE: ${{ inputs.base }}
        MAX_COST: ${{ inputs.max-cost }}
        MAX_REGRESSION: ${{ inputs.max-regression }}
        ARGS: ${{ inputs.args }}
      run: |
        if [ -z "$ARTIFACT" ]; then exit 0; fi
        # The gate's own limits, so that the page gives the same verdict.
        flags=("--base=$BASE")
        results=
        read -ra given <<< "--github $ARGS"
        for flag in "${given[@]}"; do
          case "$flag" in
            --github | --partial | --json) ;;
            --results) results=next ;;
            --results=*) results="${flag#*=}" ;;
            *) if [ "$results" = next ]; then results="$flag"; else flags+=("$flag"); fi ;;
          esac
        done
        if [ -n "$MAX_COST" ]; then flags+=("--max-cost=$MAX_COST"); fi
        if [ -n "$MAX_REGRESSION" ]; then flags+=("--max-regression=$MAX_REGRESSION"); fi
        # Each project of a monorepo gets its own.
        if [ "$FOLDER" != . ]; then ARTIFACT="$ARTIFACT-${FOLDER//[^A-Za-z0-9_]/-}"; fi
        # Not in .frozen-eval, since hidden folders are left out of an upload.
        page="$(mktemp -d "${RUNNER_TEMP:-${TMPDIR:-/tmp}}/frozen-eval-XXXXXX")/report.html"
        # If this fails, so does the gate, which says why in the comment.
        if npx --no -- frozen-eval report ${results:+"$results"} "--output=$page" "${flags[@]}"; then
          printf 'page=%s\nname=%s\n' "$page" "$ARTIFACT" >> "$GITHUB_OUTPUT"
        fi
    - name: Upload the report
      id: upload
      if: ${{ steps.report.outputs.page }}
      continue-on-error: true
      uses: actions/upload-artifact@v4
      with:
        name: ${{ steps.report.outputs.name }}
        path: ${{ steps.report.outputs.page }}
        overwrite: true
    - name: Gate
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        BASE: ${{ inputs.base }}
        MAX_COST: ${{ inputs.max-cost }}
        MAX_REGRESSION: ${{ inputs.max-regression }}
        ARGS: ${{ inputs.args }}
        GITHUB_TOKEN: ${{ inputs.token }}
        REPORT_URL: ${{ steps.upload.outputs.artifact-url }}
        TEST_STATUS: ${{ steps.test.outputs.status }}
      run: |
        read -ra flags <<< "--github $ARGS"
        if [ -n "$MAX_COST" ]; then flags+=("--max-cost=$MAX_COST"); fi
        if [ -n "$MAX_REGRESSION" ]; then flags+=("--max-regression=$MAX_REGRESSION"); fi
        if [[ "$REPORT_URL" == http* ]]; then flags+=("--report-url=$REPORT_URL"); fi
        npx --no -- frozen-eval gate "--base=$BASE" "${flags[@]}"
        exit "$TEST_STATUS"
