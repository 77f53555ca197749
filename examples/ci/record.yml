# A maintainer adds the label "record" to a pull request. This records the calls that have no
# recording, pushes the cassettes to the pull request, and updates the gate's comment.
name: Record
on:
  # Not pull_request_target or issue_comment, which would have secrets for a fork's code too.
  pull_request:
    types: [labeled]

permissions: {}

concurrency:
  group: record-${{ github.event.pull_request.number }}-${{ github.event.label.name }}

jobs:
  record:
    if: github.event.label.name == 'record' && github.event.pull_request.head.repo.full_name == github.repository
    runs-on: ubuntu-latest
    # Keep the key in this environment. With required reviewers, only they can spend it.
    environment: record
    permissions:
      contents: write
      pull-requests: write
    steps:
      - uses: actions/checkout@v4
        with:
          ref: ${{ github.event.pull_request.head.sha }} # The commit that was labelled, and no later one.
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci

      - name: Record
        # What was paid for is pushed even if a test fails or the limit is reached. The gate says so.
        continue-on-error: true
        run: npx vitest run
        env:
          FE_MODE: update
          FE_MAX_SPEND: "5"
          OPENAI_API_KEY: ${{ secrets.OPENAI_API_KEY }}

      - name: Push the cassettes
        run: |
          git ls-files -z --modified --others --exclude-standard -- ':(glob)**/__cassettes__/**' | xargs -0 -r git add --
          if git diff --cached --quiet; then exit 0; fi
          git -c user.name='github-actions[bot]' -c user.email='github-actions[bot]@users.noreply.github.com' \
            commit --no-verify -m 'Record cassettes'
          gh auth setup-git
          git push --no-verify origin "HEAD:refs/heads/$BRANCH"
        env:
          BRANCH: ${{ github.event.pull_request.head.ref }}
          # A push with the workflow's own token starts no other workflow. Set PUSH_TOKEN to have the checks run again.
          GH_TOKEN: ${{ secrets.PUSH_TOKEN || github.token }}

      - name: Replay and gate
        run: |
          npx vitest run || true
          npx frozen-eval gate "--base=$BASE" --github
        env:
          BASE: ${{ github.base_ref }}
          GITHUB_TOKEN: ${{ github.token }}

      - name: Remove the label
        if: ${{ always() }}
        run: gh api --method DELETE "repos/$GITHUB_REPOSITORY/issues/$NUMBER/labels/record"
        env:
          NUMBER: ${{ github.event.pull_request.number }}
          GH_TOKEN: ${{ github.token }}

  fork:
    if: github.event.label.name == 'record' && github.event.pull_request.head.repo.full_name != github.repository
    runs-on: ubuntu-latest
    steps:
      - run: |
          echo "::error::A fork's code is not run with secrets. Read the change, push that commit to a branch here, and label a pull request from it: git fetch origin pull/$NUMBER/head && git push origin $COMMIT:refs/heads/pr-$NUMBER"
          exit 1
        env:
          NUMBER: ${{ github.event.pull_request.number }}
          COMMIT: ${{ github.event.pull_request.head.sha }}
