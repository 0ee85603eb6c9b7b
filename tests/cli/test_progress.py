from rich.progress import Progress as Display

from mdvrp_xl.cli import console


def test_the_bar_pulses_whenever_it_would_stand_still(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(console.time, "monotonic", lambda: now[0])
    bar, display = console._BarColumn(), Display()
    display.add_task("")

    def pulses(fraction, seconds_later):
        now[0] += seconds_later
        bar.move_to(fraction)
        return bar.render(display.tasks[0]).pulse

    assert [pulses(None, 0), pulses(0.3, 5), pulses(0.3, 1), pulses(0.3, 1), pulses(0.4, 5)] == [1, 0, 0, 1, 0]
