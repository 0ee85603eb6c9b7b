import pytest

from mdvrp_xl.jobs.editions import Export, ExportFile, FileVerdict, next_export, read_edition
from mdvrp_xl.jobs.register import Ticket
from tests.jobs.said import MONDAY, TUESDAY, exported, job_of, sent

FIRST = ExportFile("north", "columns", "monday", saved=100)
NEXT, NORTH = FIRST._replace(content="tuesday", saved=200), Export("n", FIRST, MONDAY)


def tickets(n, *said):
    return [job_of(exported("open", MONDAY), *said, ticket=Ticket(None, "n", {})) for _ in range(n)]


def read(file, jobs, listed, export=NORTH, has_news=False):
    return read_edition(file, [export], jobs, listed, TUESDAY, newest=None, has_news=has_news, has_changes=True)


@pytest.mark.parametrize(
    ("name", "still_listed", "expected"),
    [
        ("north", 10, FileVerdict((NORTH,))),
        ("north", 6, FileVerdict((NORTH,))),
        ("renamed", 6, FileVerdict((NORTH,))),
        ("north", 1, FileVerdict((NORTH,), "part")),
        ("south", 0, FileVerdict(())),
        ("south", 1, FileVerdict(())),
        ("north", 0, FileVerdict(())),
    ],
)
def test_a_file_is_known_by_its_name_and_its_tickets(name, still_listed, expected):
    jobs = tickets(10)
    assert read(NEXT._replace(name=name), jobs, jobs[:still_listed], has_news=True) == expected


@pytest.mark.parametrize(
    ("still_listed", "earlier", "size", "is_whole"),
    [(1, (), 3, True), (0, ("friday",), 3, True), (0, (), 3, False), (0, ("friday",), 0, False)],
    ids=["one is left", "its editions overlap", "it may have only new tickets", "it has only a header"],
)
def test_tickets_that_teams_were_given_may_all_leave_a_whole_export(still_listed, earlier, size, is_whole):
    jobs, export = tickets(10, sent()), NORTH._replace(earlier=earlier)
    verdict = read(NEXT._replace(size=size), jobs, jobs[:still_listed], export, has_news=True)
    assert verdict == FileVerdict((export,) if is_whole else ())


@pytest.mark.parametrize(
    ("file", "kind"),
    [
        (NEXT._replace(saved=50), "older"),
        (NEXT._replace(dated="20260301"), "older"),
        (NEXT._replace(dated="20260303", saved=50), "whole"),
        (FIRST._replace(saved=50), "whole"),
    ],
    ids=["saved earlier", "dated earlier", "the date beats the time", "the same again"],
)
def test_which_of_two_editions_is_the_older(file, kind):
    jobs = tickets(3)
    assert read(file, jobs, jobs, NORTH._replace(last=FIRST._replace(dated="20260302"))).kind == kind


def test_an_earlier_edition_is_known_by_its_content_although_it_was_saved_anew():
    jobs, export = tickets(3), next_export(NEXT, FileVerdict((NORTH,)), TUESDAY)
    assert export.id == NORTH.id
    assert read(FIRST._replace(saved=300), jobs, jobs[:2], export).kind == "older"
