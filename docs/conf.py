"""Settings for Sphinx, which builds this folder into site/ when you run `make docs`."""

import runpy
import shutil
from importlib import metadata
from pathlib import Path

DOCS = Path(__file__).parent
shutil.rmtree(DOCS / "notebooks", ignore_errors=True)
(DOCS / "notebooks").mkdir()
for notebook in (DOCS.parent / "notebooks").glob("*.ipynb"):
    shutil.copy(notebook, DOCS / "notebooks")

settings_text = runpy.run_path(str(DOCS / "list_settings.py"))["settings_text"]
(DOCS / "reference/settings.inc").write_text(settings_text(), encoding="utf-8")

project = html_title = "egmbench"
release = metadata.version("egmbench")
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
default_role = "literal"  # docstrings mark code as Markdown does

html_theme = "furo"
html_show_copyright = html_show_sourcelink = html_copy_source = False
html_static_path = ["static"]
html_css_files = ["site.css"]

myst_heading_anchors = 4
nb_execution_mode = "force"
nb_execution_in_temp = nb_execution_raise_on_error = True
nb_execution_timeout = 900
nb_output_stderr = "remove"

autodoc_typehints = "none"  # each docstring says in words what an argument is
autodoc_member_order = "bysource"
autodoc_inherit_docstrings = False
napoleon_use_ivar = True
napoleon_use_rtype = False
