name: Drift
on:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  drift:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci
      # Every call is live and paid for. One reply's length varies, so only the totals are limited.
      - run: npx frozen-eval drift --github --totals
        env:
          OPENAI_API_KEY: ${{ secrets.OPENAI_API_KEY }}
