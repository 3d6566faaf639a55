"""Timing that a busy machine disturbs little, and the line that each benchmark prints."""

import statistics
import time


def medians(works, rounds, calls=1):
    """Each work's median time per call. They take turns, so a slow spell hits all of them alike."""
    times = {name: [] for name in works}
    for _ in range(rounds + 1):
        for name, work in works.items():
            started = time.perf_counter()
            for _ in range(calls):
                work()
            times[name].append((time.perf_counter() - started) / calls)
    # The first round only warms up.
    return {name: statistics.median(own[1:]) for name, own in times.items()}


def report(work, baseline, ratio, at_most=None, at_least=None, unit="×"):
    """Print one row of the table in docs/performance.md."""
    met = ratio <= at_most if at_least is None else ratio >= at_least
    goal = f"at most {at_most}" if at_least is None else f"at least {at_least}"
    shown = f"{ratio:.0f}" if ratio >= 100 else f"{ratio:.3g}"
    faster = " faster" if at_least and unit == "×" else ""
    print(
        f"| {work} | {baseline} | {shown}{unit}{faster} | {goal} | {'yes' if met else '**no**'} |",
        flush=True,
    )
