site_name: adjoint-dsmc
docs_dir: ../notebooks # unused: hooks.py gathers the pages where they lie, so that their links also work as plain Markdown
site_dir: ../../site
use_directory_urls: false
strict: true
validation: {anchors: warn, omitted_files: warn}
extra_css: [docs/site/style.css]
hooks: [hooks.py]
theme: {name: readthedocs, highlightjs: false} # which would come from the network
markdown_extensions:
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
  - Using it:
      - docs/tutorial.md
      - docs/choosing.md
      - docs/estimates.md
      - docs/flows.md
      - docs/domains.md
      - docs/shape-gradients.md
      - docs/design.md
      - docs/outlines.md
      - docs/flow-command.md
      - docs/gases-and-walls.md
      - docs/cases.md
      - docs/calibration.md
      - docs/fitting.md
      - docs/laboratory-files.md
      - docs/extending.md
  - The library: [docs/api.md, docs/reference.md]
  - The study: [docs/workflow.md, config/README.md, docs/artifacts.md, docs/cluster.md, docs/findings.md]
  - Theory and speed: [docs/methods.md, docs/real-gases.md, docs/performance.md]
not_in_nav: results/
