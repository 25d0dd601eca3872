"""Long work ends on Ctrl-C, and leaves the interpreter to other threads."""

import os
import signal
import subprocess
import threading

import buslane
import pytest

LONG = {"algorithms": ["ga1"], "seeds": {"from": 1, "to": 500}, "networks.grid3.grid.size": 7}


def interrupt_from_another_thread():
    """A progress callback, whose thread gets to send Ctrl-C only if the lock is released."""
    shares, started = [], threading.Event()

    def interrupt():
        started.wait()
        os.kill(os.getpid(), signal.SIGINT)

    def progress(share):
        shares.append(share)
        started.set()

    threading.Thread(target=interrupt, daemon=True).start()
    return shares, progress


@pytest.fixture(autouse=True)
def ctrl_c():
    """A job in the background starts with it ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def test_ctrl_c_ends_a_batch(toy):
    simulator = buslane.Simulator(toy, set=LONG)
    shares, progress = interrupt_from_another_thread()
    with pytest.raises(KeyboardInterrupt):
        simulator.evaluate(["all"] * 100_000, progress=progress)
    assert shares[-1] < 0.5
    assert simulator.evaluate("all").height == 1


def test_ctrl_c_ends_a_run(toy):
    _, progress = interrupt_from_another_thread()
    with pytest.raises(KeyboardInterrupt):
        buslane.run(toy, "out", set=LONG, progress=progress)
    with pytest.warns(UserWarning, match="of 500, as unfinished"):
        buslane.load("out")


def test_ctrl_c_ends_the_wait_for_a_scenario_that_is_still_loading(toy):
    os.mkfifo("slow.yaml")
    interrupted, waited_in_vain = threading.Event(), []

    def write_late():
        # Opening a pipe waits for its reader, which then waits for it to close.
        with open("slow.yaml", "w"):
            os.kill(os.getpid(), signal.SIGINT)
            waited_in_vain.append(not interrupted.wait(60))

    writer = threading.Thread(target=write_late, daemon=True)
    writer.start()
    with pytest.raises(KeyboardInterrupt):
        buslane.Simulator("slow.yaml")
    interrupted.set()
    writer.join()
    assert waited_in_vain == [False]


def test_an_exception_in_the_callback_ends_a_run_that_then_resumes(toy):
    changes = LONG | {"seeds": [1, 2, 3]}
    with pytest.raises(ZeroDivisionError):
        buslane.run(toy, "out", set=changes, progress=lambda _: 1 / 0)
    resumed, fresh = (buslane.run(toy, out, set=changes) for out in ("out", "fresh"))
    assert resumed["evaluations"].collect().equals(fresh["evaluations"].collect())


def test_ctrl_c_ends_the_installed_command_as_it_does_the_binary(toy, script):
    words = [
        script,
        "run",
        toy,
        "--set=seeds={from: 1, to: 500}",
        "--set=networks.grid3.grid.size=7",
    ]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as run:
        assert "cells to run" in run.stderr.readline()
        run.send_signal(signal.SIGINT)
        assert "the same command goes on from here" in run.stderr.read()
    assert run.returncode == 130
