# The manual as a web site: make docs
site_name: buslane
hooks: [docs/site/pages.py]
# The pages then open from a folder too, with no server.
use_directory_urls: false
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]
markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true}
validation:
  anchors: warn
  unrecognized_links: warn
nav:
  - Start here:
      - README.md
      - docs/install.md
      - docs/tutorial-planner.md
      - docs/tutorial-researcher.md
      - examples/README.md
      - docs/glossary.md
  - Tasks:
      - docs/cities.md
      - docs/observations.md
      - docs/running.md
      - docs/report.md
      - docs/checks.md
      - docs/sumo.md
      - docs/library.md
  - Methods:
      - docs/plans.md
      - docs/model.md
      - docs/algorithms.md
  - Reference:
      - docs/manifest.md
      - docs/import.md
      - docs/scenario.md
      - docs/results.md
  - Evidence:
      - docs/paper.md
      - docs/comparison.md
      - docs/validation.md
      - docs/speed.md
  - Working on buslane:
      - CONTRIBUTING.md
      - docs/architecture.md
      - docs/data.md
