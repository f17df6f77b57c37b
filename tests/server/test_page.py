"""The page, in the system's Chromium."""

import pytest

import fastsmt
from document_helpers import SAMPLES
from peers import program
from server_helpers import serving

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    path = program("chromium")
    with playwright.sync_playwright() as driver:
        # So that the browser can look up no name, and reaches only the test's server.
        rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield driver.chromium.launch(executable_path=path, args=[rules, "--no-proxy-server"])


@pytest.fixture
def visit(browser):
    page, faults, addresses, servers = browser.new_page(), [], [], []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: addresses.append(request.url))

    def open_page(server, text=""):
        servers.append(server.url)
        page.goto(server.url)
        expect(page.locator("#pair option").first).to_be_attached()
        page.get_by_label("Text").fill(text)
        return page

    yield open_page
    page.close()
    assert faults == [] and all(each.startswith(tuple(servers)) for each in addresses)


def test_typing_looking_and_correcting_by_keyboard(visit, folder):
    with serving(folder, "--learn") as server:
        page = visit(server)
        page.keyboard.type("Mon blorp est cassé.")
        expect(page.locator("#translation .unsure", has_text="blorp")).to_be_visible()
        for key in ("Tab", "Tab", "ArrowRight", "Enter"):
            page.keyboard.press(key)
        expect(page.locator("#phrase")).to_have_text("blorp → blorp")
        page.keyboard.press("Escape")
        expect(page.locator("#details")).to_be_hidden()
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        page.keyboard.press("Control+A")
        page.keyboard.type("My gadget is broken.\n")
        expect(page.locator("#translation")).to_have_text("My gadget is broken.Learned")
        assert fastsmt.load(folder).translate("Mon blorp est cassé.") == "My gadget is broken."


def test_a_phrase_shows_its_alternatives_and_evidence(visit, server):
    page = visit(server, "La maison est blorp.")
    page.locator(".phrase", has_text="is").click()
    expect(page.locator("#examples mark").first).to_contain_text("est")
    choice = page.locator("#alternatives bdi").last
    choice.click()
    assert choice.inner_text().lower() in page.locator("#corrected").input_value().lower()
    expect(page.locator("#learn")).to_be_disabled()


def test_a_dropped_document(visit, server, model, tmp_path):
    (path := tmp_path / "letter.docx").write_bytes(SAMPLES["sample.docx"])
    model.translate_file(path, tmp_path / "expected")
    page = visit(server)
    drop = """bytes => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], "letter.docx"));
        document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
    }"""
    page.evaluate(drop, list(path.read_bytes()))
    expect(page.locator("#translation")).to_contain_text("My red bike is broken.")
    with page.expect_download() as download:
        page.get_by_text("Save the translated document").click()
    assert download.value.suggested_filename == "letter_en.docx"
    assert download.value.path().read_bytes() == (tmp_path / "expected").read_bytes()
    path.write_bytes(b"broken")
    page.locator("#file").set_input_files(path)
    expect(page.get_by_role("status")).to_contain_text("not a DOCX file")


def test_text_stays_text(visit, server):
    tag = '<img src="x" onerror="document.title=1">'
    page = visit(server, f"Mon vélo {tag} est cassé.")
    expect(page.locator("#translation")).to_contain_text(tag)
    page.locator(".phrase").first.click()
    assert (page.locator("img").count(), page.title()) == (0, "fastsmt")


def test_right_to_left(visit, tmp_path):
    pairs = [("one", "אחת"), ("two", "שתיים"), ("three", "שלוש")] * 3
    fastsmt.train(pairs, tune=False).save(tmp_path / "en-he")
    with serving(tmp_path / "en-he") as server:
        page = visit(server, "one two")
        first, second = (page.locator(".phrase", has_text=word) for word in ("אחת", "שתיים"))
        assert first.bounding_box()["x"] > second.bounding_box()["x"]
        first.press("ArrowLeft")
        expect(second).to_be_focused()
