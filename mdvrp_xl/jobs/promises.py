"""The arrival windows that have gone out on a day, and which job each was for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from mdvrp_xl.jobs.identity import checksum
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.model.calls import JobTraits, SentWindow, WindowsGiven
from mdvrp_xl.model.labels import loose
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


def windows_given(job: Job, words: Sequence[SentWindow]) -> WindowsGiven:
    """What the customer was told, in turn, since the job was last called off or given a new appointment."""
    given: list[Interval | None] = []
    for word in words:
        if word.is_void or (job.facts.hours and word.hours not in (None, job.facts.hours)):
            given = []
        elif given[-1:] != [word.window]:
            given.append(word.window)
    return tuple(given)


def word_on(job: Job, team: str, window: Interval | None, at: int = 0) -> SentWindow:
    return SentWindow(_traits(job), team, window, job.facts.hours, at=at)


def words_to_send(jobs: Sequence[Job], earlier: Sequence[SentWindow]) -> Iterator[SentWindow]:
    """What the recorded plan says anew. Each word goes out with the message to its team."""
    by_job = words_by_job(jobs, earlier)
    for job in jobs:
        last = by_job[job][-1]._replace(at=0) if job in by_job else None
        if job.visit:
            if job.visit.window and (word := word_on(job, job.team, job.visit.window)) != last:
                yield word
        elif last and last.window:
            is_void = job.state != "open" or not windows_given(job, by_job[job])
            yield word_on(job, last.team, None)._replace(is_void=is_void)
