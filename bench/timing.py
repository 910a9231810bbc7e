import subprocess
import time


def timed(function, repeats=1):
    """Return the function's last value and its least time. Repeats hide compilation and noise."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        value = function()
        times.append(time.perf_counter() - start)
    return value, min(times)


def process_seconds(words, repeats=1, **options):
    return timed(
        lambda: subprocess.run(words, check=True, capture_output=True, **options), repeats
    )[1]
