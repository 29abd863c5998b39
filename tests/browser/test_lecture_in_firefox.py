"""The main gestures in Firefox, which Playwright cannot drive in its distribution's build."""

import shutil

import nbformat
import pytest
from lab import REPLACE_CELLS
from lecture import ACTIVE_CELL, CHANCES, CLASSES, COUNTS, GRID, LAB, MEANS, WORKING
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import WebDriverWait

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
DRIVER = shutil.which("geckodriver")
pytestmark = pytest.mark.skipif(not (FIREFOX and DRIVER), reason="needs Firefox and geckodriver")

SESSION = "window.jupyterapp?.shell?.currentWidget?.sessionContext"
# WebDriver's pointer starts no drag in Firefox, so the events of one are raised by hand.
DRAG = """const [chip, target] = arguments, dataTransfer = new DataTransfer();
    for (const [type, on] of [["dragstart", chip], ["dragover", target], ["drop", target],
            ["dragend", chip]])
        on.dispatchEvent(new DragEvent(type, {bubbles: true, cancelable: true, dataTransfer}));"""


class Firefox:
    def __init__(self, driver):
        self.driver = driver

    def until(self, condition):
        return WebDriverWait(self.driver, 60, 0.1).until(lambda _: condition())

    def script(self, source, *arguments):
        return self.driver.execute_script(source, *arguments)

    def find(self, selector):
        return self.until(lambda: self.driver.find_elements("css selector", selector))

    def texts(self, selector):
        return self.script(
            f"return [...document.querySelectorAll('{selector}')].map(x => x.innerText)"
        )

    def run(self, *cells):
        self.script(f"({REPLACE_CELLS})(arguments[0])", cells)
        self.script("return jupyterapp.commands.execute('notebook:run-all-cells')")
        top = self.find(".ibd-body > *")[0]
        self.script("arguments[0].scrollIntoView({block: 'center'})", top)

    def in_kernel(self, expression):
        return self.script(
            f"""return {SESSION}.session.kernel
                .requestExecute({{code: "", user_expressions: {{x: arguments[0]}}, silent: true}})
                .done.then(reply => reply.content.user_expressions.x.data["text/plain"])""",
            expression,
        )

    def type(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()


@pytest.fixture(scope="module")
def firefox(server):
    options = webdriver.FirefoxOptions()
    options.binary_location = FIREFOX
    options.add_argument("-headless")
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell()])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    server.app = "lab"
    with webdriver.Firefox(options, webdriver.FirefoxService(DRIVER)) as driver:
        driver.set_window_size(1400, 1300)
        driver.get(server.address_of(notebook))
        browser = Firefox(driver)
        browser.until(
            lambda: browser.script(f"return {SESSION}?.session?.kernel?.status") == "idle"
        )
        yield browser
        browser.script(f"return {SESSION}.shutdown()")


def test_blocks_are_dragged_and_clicked_to_other_cells(firefox):
    firefox.run(CLASSES)
    chips, cells = firefox.find(".ibd-chip"), firefox.find(".ibd-cell")
    firefox.script(DRAG, chips[0], firefox.find(".ibd-hint")[0])
    firefox.script(DRAG, chips[2], cells[3])
    firefox.until(lambda: "alpha*" in firefox.texts(".ibd-cell")[0])
    assert firefox.in_kernel(COUNTS) == "[2, 1, 1, 2]"
    firefox.find(".ibd-chip")[0].click()
    firefox.find(".ibd-cell > p")[1].click()
    firefox.until(lambda: firefox.in_kernel(COUNTS) == "[1, 2, 1, 2]")


def test_two_plots_are_swapped(firefox):
    firefox.run(LAB)
    chips = firefox.find(".ibd-lab .ibd-chip")
    chips[0].click()
    chips[5].click()
    firefox.find(".ibd-swapped")
    assert firefox.in_kernel("view.value.is_balanced") == "False"


def test_weights_are_typed_one_after_another(firefox):
    firefox.run(GRID)
    firefox.script(
        "arguments[0].focus(); arguments[0].select()", firefox.find(".ibd-chance input")[0]
    )
    for i, (weight, share) in enumerate([("2", "40"), ("3", "42.9"), ("4", "40")]):
        firefox.type(weight, Keys.TAB)
        firefox.until(lambda i=i, share=share: share in firefox.texts(".ibd-chance")[i])
    assert firefox.in_kernel(CHANCES) == "[0.2, 0.3, 0.4, 0.1]"


def test_a_mean_is_marked_and_shift_enter_runs_on(firefox):
    firefox.run(MEANS, "1")
    ActionChains(firefox.driver).click(firefox.find(".ibd-mark")[0]).perform()
    assert len(firefox.find(".ibd-mark[data-pinned=differs]")) == 3
    ActionChains(firefox.driver).key_down(Keys.SHIFT).send_keys(Keys.ENTER).key_up(
        Keys.SHIFT
    ).perform()
    firefox.until(lambda: firefox.script(f"return {ACTIVE_CELL}") == 1)


def test_the_working_lights_sources_and_checks_answers(firefox):
    firefox.run(WORKING)
    ActionChains(firefox.driver).move_to_element(firefox.find(".ibd-working td b")[3]).perform()
    assert firefox.texts("table .ibd-source") == ["222", "221", "207", "218"]
    next(x for x in firefox.find(".ibd-root button") if "Hide" in x.text).click()
    firefox.find(".ibd-working input")[0].click()
    firefox.type("-3", Keys.ENTER, "-7/3", Keys.TAB)
    firefox.until(lambda: firefox.texts(".ibd-right") == ["−3", "−2.333"])
