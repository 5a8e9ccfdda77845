"""Photograph the top of the demo's report, for the README: part of `make results`."""

import io
import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image, PngImagePlugin
from playwright.sync_api import sync_playwright

import outage_rates
from outage_rates import report

with TemporaryDirectory() as folder, sync_playwright() as playwright:
    report.write(outage_rates.load(), folder)
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    browser = playwright.chromium.launch(executable_path=chromium)
    tab = browser.new_page(viewport={"width": 1100, "height": 1000}, device_scale_factor=1.3)
    tab.goto(Path(folder, "index.html").as_uri())
    box = tab.locator("#findings").bounding_box()
    said = PngImagePlugin.PngInfo()  # A test holds these words to the demo's report of the day.
    said.add_itxt("Description", tab.inner_text("#findings"))
    shot = tab.screenshot(clip={"x": 0, "y": 0, "width": 1100, "height": box["y"] + box["height"]})
picture = Image.open(io.BytesIO(shot)).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
picture.save(Path(__file__).parents[1] / "book/_static/report.png", optimize=True, pnginfo=said)
