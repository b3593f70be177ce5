"""One journey in Firefox: from a dropped file, over the map, to a saved plan and its report."""

import shutil

import pytest
from selenium import webdriver
from selenium.common import StaleElementReferenceException
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import WebDriverWait

from tests.web.cases import STOPPED, SUPPLY
from tests.web.serving import PATIENCE, SETTLED

SPOT = """
  const { map } = getElement(document.querySelector('.sea'));
  const { x, y } = map.latLngToContainerPoint(arguments[0]).subtract(map.getSize().divideBy(2));
  return [Math.round(x), Math.round(y)];
"""
COLLECT_ERRORS = "window.errors = []; addEventListener('error', (e) => errors.push(e.message));"


@pytest.fixture
def firefox(tmp_path):
    program = shutil.which("firefox") or shutil.which("firefox-esr")
    driver = shutil.which("geckodriver")
    if not (program and driver):
        pytest.skip("needs Firefox and geckodriver on the PATH")
    options = webdriver.FirefoxOptions()
    options.add_argument("--headless")
    options.set_preference("network.dns.disabled", True)  # so it reaches no host by name
    options.set_preference("network.proxy.type", 0)
    options.set_preference("browser.download.folderList", 2)
    options.set_preference("browser.download.dir", str(tmp_path))
    with webdriver.Firefox(options, webdriver.FirefoxService(driver)) as browser:
        browser.set_window_size(1400, 1200)
        yield browser


def test_from_a_file_to_a_saved_plan_and_its_report(server, graph, process, firefox, tmp_path):
    wait = WebDriverWait(firefox, PATIENCE / 1000, 0.05, [StaleElementReferenceException])

    def sees(text):
        wait.until(lambda _: text in firefox.execute_script("return document.body.innerText"))
        wait.until(lambda _: firefox.execute_script(f"return {SETTLED}"))

    def press(text):
        def click(_):
            path = f"//*[text()='{text}']"
            shown = [each for each in firefox.find_elements(By.XPATH, path) if each.is_displayed()]
            return shown and shown[0].click() is None

        wait.until(click)

    (tmp_path / "supply.csv").write_text(SUPPLY)
    firefox.get(process.url)
    firefox.execute_script(COLLECT_ERRORS)
    sees("There is no supply network yet")
    chooser = firefox.find_element(By.CSS_SELECTOR, ".page-receiver input[type=file]")
    chooser.send_keys(str(tmp_path / "supply.csv"))
    sees("Read 2 manufacturers")
    press("Load")
    sees("No supplier is stopped")

    press("Draw a circle")
    sees("Drag from the centre")
    sea = firefox.find_element(By.CSS_SELECTOR, ".sea")
    drag = webdriver.ActionChains(firefox)
    drag.move_to_element_with_offset(sea, *firefox.execute_script(SPOT, [35, 135]))
    drag.click_and_hold().move_by_offset(-30, 0).release().perform()
    sees("4 more stopped")
    firefox.find_element(By.CSS_SELECTOR, "input[aria-label=Teams]").send_keys("1")
    sees("Help 3 suppliers with 1 team")
    press("Save")
    sees("As saved in the graph")
    assert (len(server(STOPPED)), graph.plan().before.lost_value) == (4, 56_000)

    press("Download")
    press("Report (HTML)")
    report = tmp_path / "report.html"
    wait.until(lambda _: report.exists() and b"</html>" in report.read_bytes())
    assert firefox.execute_script("return errors") == []
    firefox.get(report.as_uri())
    assert "56,000" in firefox.find_element(By.TAG_NAME, "body").text
