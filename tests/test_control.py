"""The run control: shares, cancellation, and a clock that leaves out compilation."""

import threading

import pytest

from geosteiner.control import RunControl, clock


def test_a_share_ends_with_the_run_and_keeps_quiet():
    heard = []
    control = RunControl(time_limit=1000, on_progress=heard.append)
    part = control.share(0.25)

    def solver():
        control.report("whole", 10, 5)
        part.report("part", 2, 1)
        control.cancel()

    control.run(solver)
    assert 240 < part.time_limit <= 250
    assert part.halt[0]
    assert part.stop_reason == "cancelled"
    assert (heard[-1].stage, heard[-1].gap) == ("whole", 0.5)


def test_the_deadline_reaches_a_kernel_that_only_reads_the_flag():
    control = RunControl(time_limit=0.01)

    def solver():
        while not control.halt[0]:
            threading.Event().wait(0.001)

    control.run(solver)
    assert control.stop_reason == "time_limit"


def test_the_clock_stands_still_while_compiling():
    control = RunControl()
    clock.pause()
    try:
        before = control.elapsed
        threading.Event().wait(0.01)
        assert control.elapsed == before
    finally:
        clock.resume()


def test_a_solver_s_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        RunControl().run(lambda: 1 / 0)
