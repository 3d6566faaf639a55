"""R&S FSP, FSU, FSQ and FSL analysers, and the ESCI, ESPI and ESU receivers that are built on them."""

from collections.abc import Iterable

from rfmeas_drivers.analyser import steps
from rfmeas_drivers.families.rs_analysers import RsAnalyser
from rfmeas_drivers.families.rs_receivers import RsReceiver
from rfmeas_drivers.setting import Setting

_FSP_POINTS = (125, 251, 501, 1001, 2001, 4001, 8001)
_FSU_POINTS = (155, 313, 625, 1251, 1999, 2501, 5001, 10001, 20001, 30001)
#: Some models have steps of 2 and 5 as well. On others, 200 Hz is an EMI filter that is stated at 6 dB.
_RBWS_HZ = steps((1, 3), 10, 10e6)
#: "Function not available", "Settings conflict", "Data out of range", "Illegal parameter value", "Hardware missing".
_REFUSED = (-200, -221, -222, -224, -241)


class RsFsp(RsAnalyser):
    """These refuse or round what they lack, and that differs by model and option. So each unit is tried once."""

    driver = "rs-fsp"
    # The FSPN and the FSUP are other instruments.
    model_pattern = "FS[PUQL](?![A-Z])"
    rbws_hz = _RBWS_HZ
    _point_counts: tuple[int, ...] = ()

    def next_rbw_hz(self, at_least_hz: float) -> float:
        self._know_ranges()
        return super().next_rbw_hz(at_least_hz)

    def next_points(self, at_least: int) -> int:
        self._know_ranges()
        return next((count for count in self._point_counts if count >= at_least), self._point_counts[-1])

    def screenshot(self) -> bytes:
        """The screen as BMP."""
        folder = r"C:\R_S\Instr\user" if self.identity.model.upper().startswith("FSL") else r"D:\USER\DATA"
        return self._hardcopy("BMP", "'MMEM'", rf"'{folder}\rfmeas.bmp'")

    def _know_ranges(self) -> None:
        if not self._point_counts:
            self._ready()
            self._enter_analyser_mode()

    def _set_up_analyser(self) -> None:
        super()._set_up_analyser()
        # FFT and 6 dB filters are types of filter here. The receivers have a second name for the 3 dB one.
        self._set_if_present(Setting("BAND:TYPE", "NORM", replies=("NORM", "NOIS")), _REFUSED)
        if not self._point_counts:
            self._try_ranges()

    def _try_ranges(self) -> None:
        counts = self._tried("SWEEP:POINTS", "SWE:POIN?", sorted(_FSP_POINTS + _FSU_POINTS))
        taken_hz = self._tried("BANDWIDTH", "BAND?", _RBWS_HZ)
        rbws_hz = tuple(rbw_hz for rbw_hz in _RBWS_HZ if rbw_hz in taken_hz)
        if len(rbws_hz) < 2:
            raise self._failed("takes fewer than two resolution bandwidths of the series 1, 3, 10")
        self.rbws_hz = rbws_hz
        self._point_counts = tuple(round(count) for count in counts)

    def _tried(self, header: str, query: str, values: Iterable[float]) -> list[float]:
        """What a setting reads back as after each of these values, in rising order.

        The header is spelt in full. A probe would otherwise take a sweep's own command for optional, and
        would answer the query with the value that was refused.
        """
        taken = set()
        for value in values:
            self._offer(Setting(header, value).command, _REFUSED)
            taken.add(self._number(query))
        return sorted(taken)


class RsEsci(RsReceiver, RsFsp):
    """Their receiver mode takes the commands of the ESR, and their analyser mode those of the FSP and the FSU."""

    driver = "rs-esci"
    model_pattern = "(ESCI|ESPI|ESU)(?![A-Z])"
