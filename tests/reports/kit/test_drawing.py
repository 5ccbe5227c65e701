import re
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.image import imread

from egmbench.reports.kit import style
from egmbench.reports.kit.drawing import Drawing

READS_PDFS = True


def drawn(width_in):
    with style.figure(width_in, 2) as figure:
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 1), ylim=(0, 1))
        axes.plot([0.8, 1], [0.9, 0.9], color="red", lw=12)
        axes.text(0.1, 0.5, "differs ≥ Müller")
        return Drawing.of(figure)


@pytest.mark.parametrize(("width_in", "width_pt"), [(3, 252), (5.2, 252), (9, 515.52)])
def test_a_pdf_is_one_or_two_columns_wide_and_embeds_truetype(width_in, width_pt):
    pdf = drawn(width_in).pdf
    assert float(re.search(rb"/MediaBox \[ \S+ \S+ (\S+)", pdf)[1]) == pytest.approx(width_pt)
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs Poppler")
def test_a_scaled_pdf_keeps_its_far_corner_and_its_words(tmp_path):
    (tmp_path / "a.pdf").write_bytes(drawn(5.2).pdf)
    subprocess.run(["pdftoppm", "-png", "-singlefile", "a.pdf", "a"], cwd=tmp_path, check=True)
    picture = imread(tmp_path / "a.png")
    corner = picture[round(0.1 * len(picture)), round(0.95 * picture.shape[1])]
    assert np.allclose(corner[:3], [1, 0, 0])
    words = subprocess.check_output(["pdftotext", "a.pdf", "-"], cwd=tmp_path, text=True)
    assert "≥ Müller" in words
