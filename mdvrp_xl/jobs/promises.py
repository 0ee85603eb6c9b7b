"""The arrival windows that have gone out on a day, and which job each was for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from mdvrp_xl.jobs.identity import checksum
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.model.calls import JobTraits, SentWindow, WindowsGiven
from mdvrp_xl.model.labels import loose
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.shifts import Interval


def _traits(job: Job) -> JobTraits:
    facts = job.facts
    place = facts.address or [round(float(degrees), 5) for degrees in facts.position or ()]
    return JobTraits(job.key, loose(job.id), *(checksum(it) if it else "" for it in (facts.name, place)))


def words_by_job(jobs: Iterable[Job], words: Sequence[SentWindow]) -> dict[Job, list[SentWindow]]:
    """Gives each job its words, the oldest first. A job needs the key or the ID of a word, and one more likeness."""
    named, found = defaultdict(list), defaultdict(list)
    for job in jobs if words else ():
        traits = _traits(job)
        for name in (traits.key, traits.id):
            named[name].append((job, traits))
    for word in sorted(words, key=lambda word: word.at):
        rivals = named[word.job.id] + named[word.job.key]
        if able := [(likeness, job) for job, traits in rivals if (likeness := traits.agreement(word.job)) > 1]:
            found[max(able, key=lambda pair: pair[0])[1]].append(word)
    return dict(found)


def windows_given(job: Job, words: Sequence[SentWindow], customer: Customer | None = None) -> WindowsGiven:
    """What the customer was told, in turn, since the job was last called off or booked anew. The last one counts."""
    given: list[Interval | None] = []
    for word in words:
        if word.kind == "taken_off":
            # No window replaces the old one, so that stands. Yet the customer may have heard that nobody comes.
            given += [None, given[-1]] if given and given[-1] else []
        elif word.kind == "called_off" or _is_booked_anew(job, customer, word):
            given = []
        elif given[-1:] != [word.window]:
            given.append(word.window)
    return tuple(given)


def _is_booked_anew(job: Job, customer: Customer | None, word: SentWindow) -> bool:
    """Whether an appointment has replaced the word. One that has room for the whole window takes nothing back."""
    if not job.facts.hours or word.hours == job.facts.hours:
        return False
    if customer is None or word.window is None:
        return True
    first, last = word.window
    if word.hours is None:  # The appointment may be as old as the window, which can run past its close.
        return customer.latest < first or last < customer.earliest
    hours = customer.windows or ((customer.earliest, customer.latest),)
    return not any(opens <= first and last <= closes for opens, closes in hours)


def word_on(job: Job, team: str, window: Interval | None, at: int = 0) -> SentWindow:
    return SentWindow(_traits(job), team, window, job.facts.hours, at=at)


def words_to_send(
    jobs: Sequence[Job], windows: Mapping[Job, Interval], earlier: Sequence[SentWindow]
) -> Iterator[SentWindow]:
    """What the recorded plan says anew, with these `windows`. Each word goes out with the message to its team.

    A joint job has a word for each team of its crew, so that its window counts as sent once any of them has mail.
    """
    by_job = words_by_job(jobs, earlier)
    for job in jobs:
        last = by_job[job][-1]._replace(at=0) if job in by_job else None
        if job.visit:
            words = [word_on(job, team, windows[job]) for team in job.visits if job in windows]
            yield from words if last not in words else ()
        elif last and last.window:
            yield word_on(job, last.team, None)._replace(kind="taken_off" if job.state == "open" else "called_off")
