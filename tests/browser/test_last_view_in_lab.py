"""What is left of a widget after a restart, after reopening, and in the saved file."""

import nbformat
import pytest
from lab import command, finding, open_tab
from playwright.sync_api import expect

RUN_IT = "Run the cell to use it."


def saved(lab, page):
    command(page, "docmanager:save")
    name = page.evaluate("jupyterapp.shell.currentWidget.context.path")
    return nbformat.read(lab.folder / name, 4)


@pytest.mark.both_apps
def test_the_last_view_follows_the_screen_and_outlives_the_kernel(lab):
    page = lab.run("import ibd_widgets as ibd\nibd.Explorer('hog_feed')")
    last = page.locator(".ibd-last")
    expect(finding(page)).to_contain_text("levels of mixture")
    expect(last).to_be_hidden()
    open_tab(page, "Means")
    expect(last).to_contain_text("adjusted means run")
    saved(lab, page)
    page.reload()  # the kernel lives on
    expect(finding(page)).to_contain_text("adjusted means run")
    open_tab(page, "Efficiency")
    expect(last).to_contain_text("A = 0.8232")
    notebook = saved(lab, page)
    assert "keeps 82% of the information" in notebook.cells[0].outputs[1].data["text/html"]

    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    root = page.locator(".ibd-root.jupyter-widgets-disconnected")
    expect(root.locator(".ibd-figure:visible")).to_have_count(2)
    expect(root.locator(":is(button, select):visible")).to_have_count(0)
    marked = root.evaluate(
        """root => [root, ...root.querySelectorAll(".jupyter-widgets-disconnected")]
            .filter(each => each.checkVisibility())
            .map(each => getComputedStyle(each, "::before").content).filter(x => x !== "none")"""
    )
    assert [RUN_IT in words for words in marked] == [True]

    page.reload()
    expect(page.get_by_text("model not found")).to_be_attached()
    expect(page.get_by_text("model not found")).to_be_hidden()
    expect(last.locator("img")).to_be_visible()
    expect(last).to_contain_text(RUN_IT)

    notebook.cells[0].source += "  # from someone else, and so not trusted"
    page = lab.open(notebook=notebook, run=False)
    assert (
        page.locator(".ibd-last img").evaluate("img => img.decode().then(() => img.width)") == 400
    )
    expect(page.locator(".ibd-last")).to_contain_text("A = 0.8232")


def test_where_the_notebook_is_out_of_reach_the_last_view_follows_and_says_how_far(lab):
    page = lab.run(
        "from unittest.mock import patch\n"
        "import ibd_widgets as ibd\n"
        "from ibd_widgets.widgets.outermost import _Keeper\n"
        "with patch.object(_Keeper, '_esm', _Keeper._esm.replace('widget_manager', 'gone')):\n"
        "    explorer = ibd.Explorer('hog_feed')\n"
        "explorer"
    )
    open_tab(page, "Efficiency")
    expect(page.locator(".ibd-last")).to_contain_text("A = 0.8232")
    _, stored = saved(lab, page).cells[0].outputs
    assert "keeps 82% of the information" in stored.data["text/html"]
    assert "after the page was reloaded" in stored.data["text/html"]
