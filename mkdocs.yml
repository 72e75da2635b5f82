site_name: evo-wh
site_description: Evolutionary planning for warehouses
use_directory_urls: false  # so that the built pages also open straight from the disk

theme:
  name: material
  font: false  # the reader's own fonts, and none from the network
  icon:
    logo: material/warehouse
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: blue grey
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: blue grey
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - navigation.tabs
    - toc.integrate  # leaves the width to tables and output
extra_css:
  - manual.css

exclude_docs: |
  /hooks/
  /make_pictures.py
  __pycache__/

validation:  # a strict build fails at any warning
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

hooks:
  - docs/hooks/reference.py

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            docstring_section_style: list
            docstring_options:
              warn_missing_types: false
            extensions: [griffe_sphinx]  # reads the `#:` comments of attributes
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            line_length: 90
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_symbol_type_heading: true
            unwrap_annotated: true

nav:
  - Home: index.md
  - For analysts:
      - Guides:
          - guides/exports.md
          - guides/batching.md
          - guides/shift.md
          - guides/slotting.md
          - guides/pods.md
          - guides/zones.md
          - guides/putaway.md
          - guides/retrieval.md
          - guides/sites.md
          - guides/levels.md
      - Input:
          - input.md
          - orders.md
          - floors.md
      - The problems in depth:
          - batching.md
          - shifts.md
          - slotting.md
          - pods.md
          - zones.md
          - racks.md
          - sites-and-levels.md
          - fronts.md
  - For researchers:
      - Tutorials:
          - tutorials/variant.md
          - tutorials/operator.md
          - tutorials/study.md
          - tutorials/ablation.md
          - tutorials/tuning.md
          - tutorials/workers.md
          - tutorials/problem.md
      - Topics:
          - variants.md
          - studies.md
          - tuning.md
          - workers.md
          - library.md
      - Measurements:
          - benchmarks.md
          - reproductions.md
  - Reference:
      - The command line:
          - commands.md
          - compiling.md
          - reference/commands.md
      - Problems and operators:
          - reference/problems/batching.md
          - reference/problems/slotting.md
          - reference/problems/pods.md
          - reference/problems/zones.md
          - reference/problems/putaway.md
          - reference/problems/retrieval.md
          - reference/problems/sites.md
          - reference/problems/levels.md
          - reference/operators.md
      - Python:
          - reference/solving.md
          - reference/extending.md
          - reference/encodings.md
          - reference/experiments.md
  - Development: development.md
