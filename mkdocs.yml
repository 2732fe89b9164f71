site_name: treeselect
theme: readthedocs
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Using it:
      - your-data.md
      - choosing.md
      - report.md
      - forecast.md
      - shape.md
      - tutorial.md
      - studies.md
  - Reference:
      - methods.md
      - calibrated.md
      - simulator.md
      - formats.md
      - metadata.md
      - api.md
      - commands.md
  - Evidence:
      - paper.md
      - germinal-centres.md
      - validation.md
      - benchmarks.md
  - architecture.md
