title: Reliability, Runs and Production Lines
author: the relbook contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", "*venv*", _build, book/slides]

# relbook.publish.sphinxext runs each notebook whose stored outputs are out of date.
execute:
  execute_notebooks: "off"

# The extension adds every other file in book/refs.
bibtex_bibfiles: [book/refs/core.bib]

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

sphinx:
  extra_extensions:
    - sphinx_exercise
    - sphinx_proof
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
    - relbook.publish.sphinxext
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_default_style: plain
    bibtex_reference_style: author_year_round
    default_role: code
    exercise_style: solution_follow_exercise
    html_context: {default_mode: auto}
    html_css_files: [relbook.css]
    html_static_path: [book/_static]
    html_theme_options:
      navbar_persistent: []  # or the menu does not open on a phone
      home_page_in_toc: true
      use_fullscreen_button: false
    math_numfig: true
    mathjax3_config:
      options: {menuOptions: {settings: {inTabOrder: false}}}  # or every formula is a Tab stop
    myst_heading_anchors: 3
    napoleon_attr_annotations: false  # the descriptions say in words what a value is
    napoleon_custom_sections: [[Attributes, params_style]]  # so that names may share an entry
    napoleon_use_param: false
    nb_ipywidgets_js: {}  # no scripts from a CDN
    nb_merge_streams: true
    numfig_secnum_depth: 1
    relbook_slides: false  # true links each lesson to its deck; needs the extra "slides"

# Name your edition's repository, and its pages get buttons that open them on Binder and Colab.
# repository: {url: https://github.com/OWNER/NAME, branch: main}
