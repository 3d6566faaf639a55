"""Signal generators: R&S SMB and SMC, and Keysight MXG and EXG."""

from rfmeas_drivers.families.makers import KEYSIGHT, ROHDE_SCHWARZ
from rfmeas_drivers.generator import Generator
from rfmeas_drivers.setting import Setting


class RsGenerator(Generator):
    """SMB100A, SMBV100A and SMC100A."""

    driver = "rs-generator"
    maker_pattern = ROHDE_SCHWARZ
    model_pattern = "SM(BV?|C)100"
    frequency_header, level_header = "SOUR:FREQ:CW", "SOUR:POW:LEV:IMM:AMPL"

    def _plain_carrier(self) -> None:
        self._apply(
            [
                Setting("SOUR:MOD:ALL:STAT", False),
                Setting("SOUR:POW:LEV:IMM:OFFS", 0),
                Setting("SOUR:CORR:STAT", False),
            ]
        )

    def _ceiling_dbm(self) -> float:
        # The limit outlives a reset. It is there to protect something, so it stays.
        return self._number("SOUR:POW:LIM:AMPL?")


class Mxg(Generator):
    """N5181 to N5183, and N5171 to N5173."""

    driver = "keysight-mxg"
    maker_pattern = KEYSIGHT
    model_pattern = "N51[78][1-3]"
    frequency_header, level_header = "SOUR:FREQ", "SOUR:POW"

    def _plain_carrier(self) -> None:
        self._apply([Setting("OUTP:MOD:STAT", False), Setting("POW:OFFS", 0)])
        self._turn_off_if_present("SOUR:CORR:STAT")
