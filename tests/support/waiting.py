import time

PATIENCE = 90
"""Seconds. Generous, since only a failing test ever waits this long."""


def wait_until(condition, what, timeout=PATIENCE):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + timeout
    pause = 0.02
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {timeout} s for {what}"
        time.sleep(pause)
        pause = min(pause * 1.3, 0.2)
    return value
