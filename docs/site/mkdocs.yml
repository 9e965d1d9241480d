site_name: adjoint-dsmc
docs_dir: ../notebooks # unused: hooks.py gathers the pages where they lie, so that their links also work as plain Markdown
site_dir: ../../site
use_directory_urls: false
strict: true
validation: {anchors: warn, omitted_files: warn}
extra_css: [docs/site/colours.css, docs/site/style.css]
hooks: [hooks.py]
theme: {name: readthedocs, highlightjs: false} # which would come from the network
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [../../src]
          options: {show_root_heading: true, show_root_full_path: false, show_source: false, merge_init_into_class: true}
nav:
  - README.md
  - Tutorials:
      - docs/tutorials/paper.md
      - docs/tutorials/wall.md
      - docs/tutorials/shape.md
  - How to:
      - docs/how-to/plates.md
      - docs/how-to/domains.md
      - docs/how-to/gases.md
      - docs/how-to/fits.md
      - docs/how-to/design.md
      - docs/how-to/uniform.md
      - docs/how-to/workflow.md
      - docs/how-to/extending.md
  - Methods:
      - docs/methods/uniform.md
      - docs/methods/plates.md
      - docs/methods/domains.md
  - Reference:
      - docs/reference/validation.md
      - docs/reference/findings.md
      - docs/reference/performance.md
      - docs/reference/library.md
      - docs/reference/docstrings.md
      - docs/reference/input-files.md
      - docs/reference/output-files.md
      - config/README.md
      - docs/reference/stability.md
not_in_nav: results/
