# Publishes to npm, with provenance, when a maintainer pushes a tag such as v0.2.0.
# docs/contributing.md has the set-up that this needs.
name: Release
on:
  push:
    tags: ["v[0-9]*"]

permissions: {}

jobs:
  # Apart from the job that can publish, since the tests run the code of many packages.
  check:
    runs-on: ubuntu-latest
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - name: The tag names the package's version
        run: |
          version="$(node -p "require('./package.json').version")"
          if [ "$GITHUB_REF_NAME" != "v$version" ]; then
            echo "::error::The tag is $GITHUB_REF_NAME, and package.json has version $version."
            exit 1
          fi
      - run: npm ci
      - run: npm run lint && npm run typecheck && npm test && npm run test:package

  publish:
    needs: check
    runs-on: ubuntu-latest
    environment: release
    permissions:
      contents: read
      id-token: write # Signs the provenance, and logs in to npm as a trusted publisher.
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 24 # Trusted publishing needs npm 11.5.1 or later.
      - run: npm ci --ignore-scripts
      - name: Publish
        run: |
          # npm refuses provenance unless the package names the repository that built it.
          npm pkg set repository.type=git "repository.url=git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
          # A package's first version cannot come from a trusted publisher, so it takes a token.
          if [ -n "$NPM_TOKEN" ]; then
            registry="$(npm config get registry)"
            npm config set "${registry#https:}:_authToken" '${NPM_TOKEN}'
          fi
          case "$GITHUB_REF_NAME" in *-*) tag=next ;; *) tag=latest ;; esac
          npm publish --provenance --access public --tag "$tag"
        env:
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
