"""The reports in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
from samples import small, write

import evo_wh
from evo_wh import experiments
from evo_wh._variants import plugins

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
)
MEASURE = """<script>onload = () => {
document.title = JSON.stringify([...document.querySelectorAll("iframe")].map(frame => {
  const page = frame.contentDocument, images = [...page.images];
  return {name: frame.name, overflow: page.documentElement.scrollWidth - frame.clientWidth,
          heading: page.querySelector("h1").offsetHeight > 0, images: images.length,
          broken: images.filter(image => !image.naturalWidth).length};
})); };</script>"""


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_every_report_shows_its_pictures_and_fits_a_phone(tmp_path):
    names = plugins.problem_names()
    for name in names:
        evo_wh.solve(small(name), generations=1).save(tmp_path / name)
    study = {"problem": "sites", "instances": [{"generate": {}}], "variants": {"$a$ <i>&": "paper", "b": "default"}}
    experiments.run(study, tmp_path / "study", quick=True)
    pages = {name: html.escape((tmp_path / name / "report.html").read_text()) for name in (*names, "study")}
    frames = "".join(
        f'<iframe name="{name}" width="{width}" srcdoc="{pages[name]}"></iframe>'
        for name in pages
        for width in (375, 1200)
    )
    page = write(tmp_path / "all.html", f'<meta charset="utf-8"><title></title>{frames}{MEASURE}')
    flags = [*QUIET.split(), *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)]
    command = [CHROMIUM, *flags, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", page.as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    found = json.loads(html.unescape(re.search(r"<title>(.*?)</title>", shown)[1]))
    assert len(found) == 2 * len(names) + 2
    assert [
        each for each in found if each["overflow"] > 0 or each["broken"] or not (each["heading"] and each["images"])
    ] == []
