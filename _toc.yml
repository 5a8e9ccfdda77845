format: jb-book
root: book/welcome
parts:
  - caption: First steps
    numbered: 1
    chapters:
      - file: notebooks/one_line
      - file: notebooks/pumps
      - file: notebooks/mcmc
      - file: notebooks/demands
      - file: notebooks/lifetimes
  - caption: The paper's method
    numbered: 1
    chapters:
      - file: notebooks/exploration
      - file: notebooks/scaling
      - file: notebooks/kernels
      - file: notebooks/regression
      - file: notebooks/model
      - file: notebooks/results
      - file: notebooks/synthetic
  - caption: Past the paper
    numbered: 1
    chapters:
      - file: notebooks/extended
      - file: notebooks/backtest
      - file: notebooks/calibration
  - caption: Using the rates
    numbered: 1
    chapters:
      - file: notebooks/forecasts
      - file: notebooks/attention
      - file: notebooks/causes
  - caption: Rates that change
    numbered: 1
    chapters:
      - file: notebooks/trends
      - file: notebooks/treatments
      - file: notebooks/decisions
      - file: notebooks/weather
  - caption: From lines to the grid
    numbered: 1
    chapters:
      - file: notebooks/repairs
      - file: notebooks/together
      - file: notebooks/systems
      - file: notebooks/adequacy
      - file: notebooks/reliability
      - file: notebooks/evidence
  - caption: Findings
    chapters:
      - file: book/bpa-results
      - file: book/paper
      - file: notebooks/replication
  - caption: Guides
    chapters:
      - file: book/your-own-data
      - file: book/your-own-model
      - file: book/your-own-network
      - file: book/teaching
  - caption: Appendices
    chapters:
      - file: notebooks/diagonalisation
      - file: notebooks/fast_form
      - file: notebooks/diagnostics
      - file: book/glossary
      - file: book/bibliography
  - caption: Manual  # The PDF leaves this part out.
    chapters:
      - file: book/input-reference
      - file: book/commands
      - file: book/api
      - file: book/performance
      - file: book/contributing
