# `make docs` gathers the pages in build/manual, where their links hold as they do in the repository.
site_name: pyfap
docs_dir: build/manual
site_dir: build/site
use_directory_urls: false
strict: true
validation: {anchors: warn, unrecognized_links: warn, omitted_files: warn}
theme: {name: material, font: false, features: [navigation.sections, content.code.copy]}
markdown_extensions: [pymdownx.superfences, pymdownx.highlight]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: {warnings: false}
            docstring_section_style: list
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            show_if_no_docstring: false
            separate_signature: true
            merge_init_into_class: true
            filters: ["!^_"]
nav:
  - README.md
  - Programmers:
      - docs/graphs.md
      - docs/channels.md
      - docs/links.md
      - docs/csp.md
      - docs/trees.md
      - docs/subsets.md
      - docs/editing.md
      - docs/embedding.md
      - docs/formats.md
      - docs/api.md
      - examples/README.md
      - docs/reference.md
  - Researchers:
      - docs/genetic.md
      - docs/comparing.md
      - docs/methods.md
      - docs/benchmarks.md
  - Planners:
      - docs/planning.md
      - docs/init.md
      - docs/projects.md
      - docs/tables.md
      - docs/bands.md
      - docs/estimate.md
      - docs/outputs.md
      - docs/no-plan.md
      - docs/command.md
  - Contributors:
      - docs/architecture.md
      - pyfap/auto/README.md
