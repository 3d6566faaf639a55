"""The signals that ask a run to stop."""

import signal


def stop_signals() -> list[signal.Signals]:
    """Those that this system has."""
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
    return [getattr(signal, name) for name in names if hasattr(signal, name)]
