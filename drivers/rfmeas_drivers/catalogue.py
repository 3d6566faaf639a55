"""The drivers, and which of them an identity calls for."""

import re

from rfmeas_drivers.errors import UnsupportedError
from rfmeas_drivers.families.agilent_psa_esa import Esa, Psa
from rfmeas_drivers.families.keysight_meters import KeysightMeter, KeysightSensor
from rfmeas_drivers.families.keysight_u2020 import U2020Sensor
from rfmeas_drivers.families.keysight_xseries import Mxe, XSeries
from rfmeas_drivers.families.rigol import RigolDsa
from rfmeas_drivers.families.rs_analysers import RsAnalyser
from rfmeas_drivers.families.rs_fsp import RsEsci, RsFsp
from rfmeas_drivers.families.rs_meters import NrpBaseUnit, NrpSensor
from rfmeas_drivers.families.rs_receivers import RsReceiver
from rfmeas_drivers.families.siglent import SiglentSsa
from rfmeas_drivers.identity import Identity
from rfmeas_drivers.instrument import Instrument
from rfmeas_drivers.link.link import Link

DRIVERS: dict[str, type[Instrument]] = {
    driver.driver: driver
    for driver in (
        KeysightMeter,
        U2020Sensor,
        KeysightSensor,
        NrpSensor,
        NrpBaseUnit,
        XSeries,
        Mxe,
        Psa,
        Esa,
        RsAnalyser,
        RsFsp,
        RigolDsa,
        SiglentSsa,
        RsReceiver,
        RsEsci,
    )
}


def driver_for(identity: Identity, link: Link) -> type[Instrument]:
    maker, model = (re.sub(r"[\s-]", "", field.upper()) for field in (identity.maker, identity.model))
    for driver in DRIVERS.values():
        if re.match(driver.maker_pattern, maker) and re.match(driver.model_pattern, model):
            return driver
    if model.startswith("NRPZ"):
        raise UnsupportedError(link.address, f"the {identity.model} works only through R&S's own driver or a base unit")
    raise UnsupportedError(
        link.address,
        f'no driver knows "{link.identity!s:.100}". If it takes the commands of a known family, name that driver, '
        f'as in driver = "{XSeries.driver}" in the bench file. The drivers are {", ".join(DRIVERS)}',
    )
