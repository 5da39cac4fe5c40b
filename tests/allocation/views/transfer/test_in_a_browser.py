import pytest
from playwright.sync_api import expect

from tests.allocation.formats.files import FORMS
from tests.support.browser import check_page

pytestmark = pytest.mark.browser


def upload(page, campus, kind, name, content):
    page.goto(f"/office/rounds/{campus.id}/import/")
    page.get_by_label(kind, exact=True).check()
    page.get_by_label("File", exact=True).set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("heading", name="Check the import")).to_be_visible()


def test_an_officer_imports_a_survey_and_downloads_it_again(open_page, empty_campus, officer):
    page = open_page(officer)
    page.goto(f"/office/rounds/{empty_campus.id}/import/")
    check_page(page, "import")
    upload(page, empty_campus, "Rooms", "halls.csv", (FORMS / "houses.csv").read_bytes().replace(b"Capacity", b"Size"))
    check_page(page, "import-fault")
    page.get_by_label("B Size").select_option(label="Capacity")
    page.get_by_label("Reason").press("Enter")
    expect(page.get_by_text("North Hall has 2 beds.")).to_be_visible()
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("Room types: 4 added")).to_be_visible()

    upload(page, empty_campus, "Rankings", "Hall survey.csv", (FORMS / "google-forms.csv").read_bytes())
    expect(page.get_by_text("answered twice")).to_be_visible()
    check_page(page, "import-preview")
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("Rankings: 7 added")).to_be_visible()

    page.get_by_role("link", name="Export", exact=True).click()
    check_page(page, "exports")
    with page.expect_download() as download:
        page.get_by_role("link", name="Rankings as CSV").click()
    assert "Søndergård" in download.value.path().read_text(encoding="utf-8-sig")
