site_name: vabench
site_description: Compare methods for polynomial fitting on irregular domains
use_directory_urls: false  # So that the site also opens from the disk.

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warn_unknown_params: false, warnings: false}
            force_inspection: true
            filters: ["!^_", "^__call__$"]
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false

hooks: [tools/mkdocs_hooks.py]

markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Overview: index.md
  - tutorial.md
  - gallery.md
  - How to:
      - how-to/run.md
      - how-to/results.md
      - how-to/domain.md
      - how-to/data.md
      - how-to/fit.md
      - how-to/matrix.md
      - how-to/plugin.md
      - how-to/history.md
      - how-to/cluster.md
  - Explanation:
      - explanation/arnoldi.md
      - explanation/methods.md
      - explanation/va-block.md
      - explanation/orthogonalizers.md
      - explanation/ranking.md
      - explanation/reproduce.md
      - explanation/performance.md
      - explanation/glossary.md
      - explanation/references.md
  - Reference:
      - reference/commands.md
      - reference/python.md
      - reference/plugins.md
      - reference/columns.md
