# Publishes the book. In the repository's settings, set Pages to deploy from GitHub Actions.
name: Publish the book

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: write  # For the branch launch-notebooks, which each run replaces
  pages: write
  id-token: write

concurrency:
  group: pages

jobs:
  publish:
    runs-on: ubuntu-latest
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
      - name: Build the book on BPA's records, or else on the demo
        run: |
          if make book-bpa OPTIONS=--pdf; then
            echo "This edition is on BPA's real records of 1999-2012." >> "$GITHUB_STEP_SUMMARY"
          else
            echo "::warning::The book could not be built on BPA's records."
            make book OPTIONS=--pdf
            echo "This edition is on the simulated demo." >> "$GITHUB_STEP_SUMMARY"
          fi
      - uses: actions/upload-pages-artifact@v5
        with:
          path: site
      - name: Publish the notebooks that the Colab and Binder buttons open
        if: hashFiles('site/launch/requirements.txt') != ''
        run: |
          export GIT_INDEX_FILE="$RUNNER_TEMP/launch-index"
          git --work-tree=site/launch add --all
          commit=$(git -c user.name="$GITHUB_ACTOR" -c user.email= \
            commit-tree -m "Notebooks of $GITHUB_SHA" "$(git write-tree)")
          git push --force origin "$commit:refs/heads/launch-notebooks"
      - id: deploy
        uses: actions/deploy-pages@v5
