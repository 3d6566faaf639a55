"""R&S FSP, FSU, FSQ and FSL analysers, and the ESCI, ESPI and ESU receivers that are built on them."""

from rfmeas_drivers.families.rs_analysers import RsAnalyser
from rfmeas_drivers.families.rs_receivers import RsReceiver


class RsFsp(RsAnalyser):
    driver = "rs-fsp"
    model_pattern = "FS[PUQL]"


class RsEsci(RsReceiver):
    driver = "rs-esci"
    model_pattern = "ESCI|ESPI|ESU"
