title: Outage rates
author: the outage-rates contributors
copyright: "2026"
exclude_patterns: [_build, ".*", "**/.*", src, tests, benchmarks, site, dist, BPA-records, notebooks/sheets, README.md]
bibtex_bibfiles: [book/references.bib]

execute:
  execute_notebooks: force  # The chapters keep their own cache of fits, which is never stale.
  timeout: -1
  stderr_output: remove

parse:
  myst_enable_extensions: [attrs_block, colon_fence, dollarmath]

html:
  favicon: book/_static/icon.svg
  # `outage-rates book` puts the name of the user's records here.
  announcement: Unless a page names other data, it uses the demo utility (simulated data)

sphinx:
  recursive_update: true
  config:
    # Jupyter Book's own list has sphinx_thebe, which raises a script error on every page.
    extensions:
      - sphinx_togglebutton
      - sphinx_copybutton
      - myst_nb
      - jupyter_book
      - sphinx_comments
      - sphinx_external_toc
      - sphinx_multitoc_numbering
      - sphinx_book_theme
      - sphinxcontrib.bibtex
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx_exercise
      - sphinx-mathjax-offline
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_reference_style: author_year
    default_role: code
    html_context: {default_mode: auto}
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_static_path: [book/_static]
    html_theme_options: {navbar_persistent: []}  # Else an empty bar takes over the menu button.
    myst_heading_anchors: 3
    napoleon_use_ivar: true
    nb_code_prompt_hide: Hide code
    nb_code_prompt_show: Show code
    nb_execution_raise_on_error: true
    nb_output_stderr: remove
    nb_merge_streams: true
    nb_render_markdown_format: myst
    python_maximum_signature_line_length: 90
    smartquotes: false  # It would turn the dashes of --options and of names into other characters.
