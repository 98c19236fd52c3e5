format: jb-book
root: chapters/index
parts:
  - caption: The five sources
    chapters:
      - file: chapters/replacement_and_ordering
  - caption: Reference
    chapters:
      - file: chapters/reference/ledger
      - file: chapters/reference/errata
      - file: chapters/reference/library/index
        sections:
          - glob: chapters/reference/library/*
      - file: chapters/reference/glossary
      - file: chapters/reference/bibliography
  - caption: Solutions
    chapters:
      - file: chapters/course/solutions/replacement_and_ordering_solutions
