import os
import shutil

import pytest
from selenium import webdriver

from tests.support import full
from tradelift.models import Settings
from tradelift.solver import batch, report, save

HOSTILE = '<img src=x onerror="document.title=1"><script>document.title=2</script> $\\x$'


@pytest.fixture
def browser(tmp_path):
    binary, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (binary and driver):
        pytest.skip("chromium and chromedriver are not on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    flags = "headless disable-gpu disable-quic no-first-run disable-sync"
    flags += " disable-background-networking disable-component-update"
    for flag in [
        *flags.split(),
        f"user-data-dir={tmp_path / 'profile'}",
        *(["no-sandbox"] if os.geteuid() == 0 else []),
    ]:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as window:
        yield window


def test_the_page_sorts_shows_its_pictures_and_keeps_names_as_text(browser, tmp_path):
    save(full(3, 4, name=HOSTILE, notes=HOSTILE, published={"lifting": 5, "source": HOSTILE}), tmp_path / "odd.toml")
    (tmp_path / "broken.toml").write_text("girth = 7")
    paths = ["regular-3-24", tmp_path / "odd.toml", "base-2x3", "dgdd-2-7", tmp_path / "broken.toml"]
    batch(paths, tmp_path / "out", Settings(workers=1), jobs=1)
    report(tmp_path / "out", tmp_path / "page.html")
    browser.get((tmp_path / "page.html").as_uri())

    def texts(selector):
        return [element.text for element in browser.find_elements("css selector", selector)]

    heading = browser.find_element("xpath", "//th/button[text()='N']")
    heading.click()
    assert texts("#summary td:nth-child(4)") == ["5", "12", "41", "", ""]
    heading.click()
    assert texts("#summary td:nth-child(4)") == ["41", "12", "5", "", ""]
    assert browser.execute_script("return [...document.images].map(image => image.naturalWidth > 0)") == [True] * 5
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert (browser.title, f"odd: {HOSTILE}" in texts("h3")) == ("tradelift: out", True)
    assert "excluded by a bound" in texts(".verdicts td")
    assert len(texts(".matrix")) == 3

    with (tmp_path / "out" / "summary.csv").open("a") as summary:
        summary.write(f"base-2x3,solve,crashed\n{'long' * 25},,error\n")
    report(tmp_path / "out", tmp_path / "page.html")
    browser.set_window_size(500, 800)
    browser.refresh()
    assert texts("#summary td:nth-child(3)") == ["crashed", "optimal", "optimal", "optimal", "error", "error"]
    right_edges = "return [document.documentElement.scrollWidth, arguments[0].getBoundingClientRect().right]"
    assert max(browser.execute_script(right_edges, browser.find_element("xpath", "//th/button[text()='N']"))) <= 500
