"""Working the ranking editor in a browser."""

from playwright.sync_api import expect

YES, NO = "Yes, any other room", "No, only those ranked"


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def press(page, *names):
    for name in names:
        button(page, name).click()


def save(page, name="Save ranking"):
    press(page, name)
    expect(page.get_by_text("Your answer is saved.")).to_be_visible()


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def choice(page, index):
    return page.locator(f"[data-choice='{index}']")
