"""What a loss that `rfmeas calibrate` has measured means for a level that is corrected with it."""

from collections.abc import Iterable, Iterator

from pydantic import BaseModel

from rfmeas.basics.findings import Finding, listed
from rfmeas.files.corrections import Tables, label_of, tables_in
from rfmeas.levels.uncertainty import Term, calibration_term
from rfmeas.units import display

#: Between two measured frequencies that are farther apart, a path can do anything.
_WIDEST_GAP_MHZ = 250.0


def simulation_findings(path: BaseModel, tables: Tables) -> Iterator[Finding]:
    """Name each of a path's tables that simulated instruments gave."""
    for entry, table in tables_in(path, tables):
        if table.simulated:
            message = f"{label_of(entry)} comes from simulated instruments, so this result is simulated too."
            yield Finding("simulated-loss", "warning", message)


def calibration_findings(path: BaseModel, tables: Tables, frequency_mhz: float) -> Iterator[Finding]:
    """The doubts about a path's measured losses, at a frequency that they cover."""
    losses = getattr(path, "loss", None) or ()
    for entry, table in tables_in(path, tables):
        name = label_of(entry)
        if not (table.whole_path and entry in losses):
            continue
        if len(losses) > 1:
            others = listed(label_of(each) for each in losses if each is not entry) or name
            message = (
                f"{name} is the loss of a whole path, and {others} is added to it. Whatever was in the path when it "
                "was measured is counted twice."
            )
            yield Finding("loss-counted-twice", "warning", message)
        below_mhz, above_mhz = table.around(frequency_mhz)
        if above_mhz - below_mhz > _WIDEST_GAP_MHZ:
            message = (
                f"{name} was not measured between {display.frequency(below_mhz)} and {display.frequency(above_mhz)}, "
                "so the loss is interpolated across that gap; calibrate the path there."
            )
            yield Finding("loss-not-measured", "warning", message)


def calibration_terms(path: BaseModel, tables: Tables, frequency_mhz: float) -> Iterator[Term]:
    """The repeatability of each measured loss."""
    for entry, table in tables_in(path, tables):
        if table.repeatability:
            spread_db = table.repeatability.at(frequency_mhz)
            yield calibration_term(f"path loss repeatability ({label_of(entry)})", spread_db, table.repeats)


def rests_on_simulation(findings: Iterable[Finding]) -> bool:
    """Whether a level was corrected with a simulated loss."""
    return any(finding.code == "simulated-loss" for finding in findings)
