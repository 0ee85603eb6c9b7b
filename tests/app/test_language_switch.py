"""Changing Language loses no plan, touches no input and mails nobody again."""

from dataclasses import replace

from openpyxl import load_workbook

from mdvrp_xl.app.current_plan import load_current_plan
from mdvrp_xl.i18n import in_language
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.history import find_history
from mdvrp_xl.workbook.reader.input_book import open_book
from mdvrp_xl.workbook.schema import SETTING_ROWS
from mdvrp_xl.workbook.template.build import build_template
from mdvrp_xl.workbook.template.inputs import Contents
from mdvrp_xl.xlsx.writer import Formula, TabEdit, snapshot, write_tabs
from tests.office import MONDAY, Office
from tests.planned import read_record, save_plan, type_in

FORMULAS = ["COUNTA(Routes!A:A)", "Summary!B5", 'COUNTIF(Customers!A:A,"C*")']
DAY = Contents(
    rows={
        "Customers": [{"id": f"C{n}", "service": 30, "priority": "Yes" if n == 1 else "No"} for n in (1, 2, 3)],
        "Depots": [{"id": "D"}],
        "Teams": [{"id": "T", "depot": "D", "email": "team@example.com"}],
    },
    places=["D", "C1", "C2", "C3"],
    matrices={tab: [[10 * abs(a - b) for b in range(4)] for a in range(4)] for tab in ("Travel times", "Distances")},
)


class TemplateOffice(Office):
    def __init__(self, folder, code):
        self.path = folder / "day.xlsx"
        settings = {"effort": "quick", "what_ifs": "No", "managers": "boss@example.com", "delay_protection": "none"}
        with in_language(code):
            self.path.write_bytes(build_template(replace(DAY, settings=settings), buttons=False))
        self.set("plan_date", MONDAY)
        self.set("unreported_jobs", "done")
        mine = TabEdit.of_cells("Mine", {(row, 1): Formula(text) for row, text in enumerate(FORMULAS, 1)})
        write_tabs(snapshot(self.path), None, edits=[mine])

    def set(self, field, value):
        type_in(self.path, "Settings", **{f"B{[row.field for row in SETTING_ROWS].index(field) + 2}": value})

    def drafts(self):
        self.command("send")
        return {file: file.read_bytes() for file in self.path.parent.rglob("*.eml")}

    def own_cells(self):
        book = load_workbook(self.path, read_only=True)
        cells = [next(book["Customers"].values), next(book["Teams"].values), list(book["Mine"].values)]
        book.close()
        return cells

    def intact_plan(self):
        current = load_current_plan(PlannerBook(self.path))
        assert not current.inputs_changed
        assert not current.tabs.routes.edited
        return current.plan


def test_a_day_goes_on_through_changes_of_language(tmp_path):
    office = TemplateOffice(tmp_path, "en")
    own = office.own_cells()
    assert own[2] == [(f"={text}",) for text in FORMULAS]
    save_plan(office.path, {"T": ["C1", "C2", "C3"]})
    plan, drafts = office.intact_plan(), office.drafts()
    assert len(drafts) == 2
    for code in ("fr", "ar", "en"):
        office.set("language", code)
        assert (office.intact_plan(), office.drafts()) == (plan, drafts)
        office.command("check", "--routes")  # writes the result tabs in the new language
        assert (office.intact_plan(), office.drafts(), office.own_cells()) == (plan, drafts, own)

    office.type_in("Customers", "C3", "Status", "Annulé")
    office.set("language", "fr")
    office.replan("08:05")
    plan, drafts = office.intact_plan(), office.drafts()
    assert read_record(office.path).is_replan
    office.set("language", "ar")
    office.replan("08:05")
    assert (office.intact_plan(), office.drafts()) == (plan, drafts)

    office.next_day()
    office.set("language", "en")
    assert office.own_cells() == own
    with open_book(office.path) as book:
        outcomes = sorted(visit.outcome for visit in find_history(book).visits())
    assert outcomes == ["cancelled", "done", "done"]


def test_an_arabic_workbook_is_written_to_in_arabic_whatever_its_language(tmp_path):
    office = TemplateOffice(tmp_path, "ar")
    for customers, language in ((["C1"], "ar"), (["C2"], "fr")):
        office.set("language", language)
        save_plan(office.path, {"T": customers})
        office.command("send")
        office.next_day()
    rows = [(row["المعرّف"], row["النتيجة"], row["مفترضة"]) for row in office.rows("Visit history").values()]
    assert rows == [("C1", "منجزة", "نعم"), ("C2", "منجزة", "نعم")]
