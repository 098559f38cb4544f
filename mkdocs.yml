site_name: etlbench
use_directory_urls: false
hooks: [scripts/mkdocs_hook.py]
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy, search.highlight]
plugins: [search]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Home: README.md
  - Tutorials:
      - docs/tutorials/reproduce.md
      - docs/tutorials/compare.md
      - docs/tutorials/study.md
      - docs/tutorials/penalty.md
      - docs/tutorials/cluster.md
  - Guides:
      - docs/studies.md
      - docs/for-a-paper.md
      - docs/comparing.md
      - docs/matlab.md
      - docs/clustering.md
      - docs/data.md
      - docs/pictures.md
      - docs/python.md
      - examples/README.md
  - Background:
      - docs/etlmsc.md
      - docs/sample-order.md
      - docs/reproduction.md
      - The paper's results: results/reference/report/tables.md
      - Further results: results/reference/report/beyond.md
      - docs/performance.md
      - docs/architecture.md
  - Reference:
      - docs/glossary.md
      - docs/reference/commands.md
      - docs/reference/python.md
      - docs/configs-and-output.md
      - docs/methods.md
      - docs/reference/file-detection.md
      - docs/reference/json.md
      - docs/reference/settling.md
      - docs/reference/stored-files.md
