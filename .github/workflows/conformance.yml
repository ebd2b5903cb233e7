name: Conformance

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 5 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        node: ["20.19", latest]
    steps:
      - uses: actions/checkout@v5
      - uses: ./.github/actions/setup
        with:
          node-version: ${{ matrix.node }}
      - run: npm run lint && npm run typecheck
      - run: npm test

  action:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: ./
        with:
          targets: 8.23.0
          micromamba: true
          options: --only 'fragments/**'

  list:
    runs-on: ubuntu-latest
    outputs:
      releases: ${{ steps.list.outputs.releases }}
    steps:
      - uses: actions/checkout@v5
      - uses: ./.github/actions/setup
      - id: list
        run: |
          releases=$(npm start -s -- releases)
          echo "releases=$releases" >> "$GITHUB_OUTPUT"

  release:
    needs: list
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        release: ${{ fromJSON(needs.list.outputs.releases) }}
    env:
      RELEASE: ${{ matrix.release }}
    steps:
      - uses: actions/checkout@v5
      - uses: ./.github/actions/setup
      - run: npm start -s -- run "$RELEASE" --require ws,wss --out out
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v7
        with:
          name: results-${{ matrix.release }}
          path: out/results.json

  # Also after a failure, which is when the report is needed most.
  merge:
    needs: [list, release]
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    outputs:
      drawn: ${{ steps.pages.outcome }}
    steps:
      - uses: actions/checkout@v5
      - uses: ./.github/actions/setup
      - uses: actions/download-artifact@v8
        with:
          pattern: results-*
          path: parts
      # Several artifacts get a folder each, and a single one gets none.
      - id: report
        run: |
          shopt -s globstar
          npm start -s -- report parts/**/results.json --expect "$RELEASES" --require ws,wss --out site
        env:
          RELEASES: ${{ needs.list.outputs.releases }}
      - if: ${{ !cancelled() }}
        run: cat site/summary.md >> "$GITHUB_STEP_SUMMARY"
      - id: pages
        if: ${{ !cancelled() && hashFiles('site/index.html') != '' }}
        uses: actions/upload-pages-artifact@v5
        with:
          path: site

  publish:
    needs: merge
    if: ${{ !cancelled() && needs.merge.outputs.drawn == 'success' && github.ref == 'refs/heads/main' }}
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5

  # Fails if a release that is newer than the suite's list is worse than the one before it.
  new-release:
    if: ${{ github.event_name == 'schedule' || github.event_name == 'workflow_dispatch' }}
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: ./.github/actions/setup
      - name: Compare with the release before
        run: |
          published=$(npm start -s -- releases --newer)
          if [ "$published" = "$(npm start -s -- releases)" ]; then
            echo "conda-forge has no new release." >> "$GITHUB_STEP_SUMMARY"
            exit
          fi
          npm start -s -- run "$(jq -r '.[-2]' <<< "$published")" --out before || [ $? = 1 ]
          trap 'cat new/summary.md >> "$GITHUB_STEP_SUMMARY"' EXIT
          npm start -s -- run "$(jq -r '.[-1]' <<< "$published")" --baseline before/results.json --out new
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v7
        with:
          name: new-release
          path: new
          if-no-files-found: ignore
