"""Every slide of every chapter, in real Chromium."""

import itertools
import os

import nbformat
import pytest
from browser import CHROMIUM, expect, lab, new_page
from slides import INSPECT, ON_SCREEN, present, press, stop
from support import CHAPTERS

# Projectors. The slides scale with the screen, so each chapter is tried on one of them.
SCREENS = [(1280, 720), (1920, 1080), (1024, 768)]
KEYS = ["Space", "ArrowRight", "PageDown"]


@pytest.fixture(scope="module")
def jupyter(tmp_path_factory):
    if not CHROMIUM and not os.environ.get("CI"):
        pytest.skip("Chromium is not on PATH")
    with lab(tmp_path_factory.mktemp("slides")) as address, new_page() as page:
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(address)
        yield page, address.split("/lab")[0]


def drag_a_slider(page):
    """Whether the picture on this slide follows its first control."""
    picture = page.locator(f"{ON_SCREEN} .widget-image")
    before = picture.get_attribute("src")
    if (tracks := page.locator(f"{ON_SCREEN} .noUi-base")).count():
        box = tracks.first.bounding_box()
        handle = tracks.first.locator(".noUi-handle").bounding_box()
        x, y = handle["x"] + handle["width"] / 2, handle["y"] + handle["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] * (x < box["x"] + box["width"] / 2), y, steps=2)
        page.mouse.up()
    else:
        page.locator(f"{ON_SCREEN} .widget-toggle-button").nth(1).click()
    expect(picture).not_to_have_attribute("src", before)
    picture.click()  # Gives the keys back to the slides.


@pytest.mark.parametrize(
    "path, screen", [*zip(CHAPTERS, itertools.cycle(SCREENS))], ids=[path.stem for path in CHAPTERS]
)
def test_every_slide_fits_and_every_slider_is_live(jupyter, path, screen):
    page, server = jupyter
    cells = nbformat.read(path, as_version=4).cells
    kinds = [cell.metadata.get("slideshow", {}).get("slide_type") for cell in cells]
    assert set(kinds) <= {"slide", "fragment"}, "Give every cell a slide type"
    page.set_viewport_size({"width": screen[0], "height": screen[1]})
    present(page, server, path.name)
    faults = {}
    try:
        for index, cell in enumerate(cells):
            if index:
                press(page, KEYS[index % len(KEYS)], index)
            shown = [out.get("data", {}).get("text/plain", "") for out in cell.get("outputs", [])]
            if any(text.startswith("Explorer(") for text in shown):
                drag_a_slider(page)
            if kinds[index + 1 : index + 2] != ["fragment"] and (
                found := page.evaluate(INSPECT, ON_SCREEN)
            ):
                faults[f"The slide that ends with cell {index + 1}, {cell.source[:40]!r}"] = found
        press(page, "ArrowLeft", len(cells) - 2)
    finally:
        stop(page)
    assert not faults
