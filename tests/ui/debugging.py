"""Works the debugger's pages as a builder does."""

from playwright.sync_api import expect


def settle(page):
    page.locator("[data-test-script-state=notRunning]").wait_for()
    expect(page.locator("[data-stale=true]")).to_have_count(0)
    assert not page.get_by_test_id("stException").count()


def shows(page, text):
    expect(page.get_by_role("main").get_by_text(text).filter(visible=True).first).to_be_visible()
    settle(page)


def press(page, name):
    settle(page)
    page.get_by_role("main").get_by_role("button").filter(
        has=page.get_by_text(name, exact=True), visible=True
    ).first.click()


def enter(page, label, text):
    settle(page)
    field = page.get_by_label(label, exact=True).and_(page.locator("input, textarea"))
    field.fill(text)
    field.press("Enter")


def say(page, text, turn):
    enter(page, "Ask a question", text)
    inspects(page, turn)


def inspects(page, turn):
    expect(page.get_by_role("heading", name=f"Turn {turn}", exact=True)).to_be_visible()
    settle(page)


def visit(page, name):
    settle(page)
    page.get_by_role("link", name=name).click()
    expect(page.get_by_role("heading", name=name, exact=True, level=1)).to_be_visible()
    settle(page)


def upload(page, files):
    payloads = [
        {"name": name, "mimeType": "application/octet-stream", "buffer": data} for name, data in files.items()
    ]
    chooser = page.locator("input[type=file]")
    expect(chooser).to_be_attached()
    settle(page)
    chooser.set_input_files(payloads)
