"""The drivers, and which of them an identity calls for."""

import re

from rfmeas_drivers.errors import UnsupportedError
from rfmeas_drivers.families.agilent_psa_esa import Esa, Psa
from rfmeas_drivers.families.ets_lindgren import EmCenter, Ets2090
from rfmeas_drivers.families.generators import Mxg, RsGenerator
from rfmeas_drivers.families.keysight_meters import KeysightMeter, KeysightSensor
from rfmeas_drivers.families.keysight_u2020 import U2020Sensor
from rfmeas_drivers.families.keysight_xseries import Mxe, XSeries
from rfmeas_drivers.families.maturo_innco import Innco, Maturo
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
        RsGenerator,
        Mxg,
        Ets2090,
        EmCenter,
        Maturo,
        Innco,
    )
}


#: The nearest family for a model that no driver knows, by the start of its name. The maker must be the driver's too.
_KIN: tuple[tuple[str, type[Instrument]], ...] = (
    ("N191[0-7]|E441[6-9]", KeysightMeter),
    ("[UL]20[0-9]{2}|U848", KeysightSensor),
    ("N90[0-9]|M94[12]", XSeries),
    ("E444", Psa),
    ("E440[1-58]|E4411|E740", Esa),
    ("NRP[0-9]", NrpSensor),
    ("FS(P(?!N)|[UQLM])", RsFsp),
    ("FS[VW]|FP[LS]", RsAnalyser),
    ("ES(CI|PI|[UL])", RsEsci),
    ("ES[RW]|EPL", RsReceiver),
    # An RSA has other detector commands, and another number of points.
    ("DSA", RigolDsa),
    ("S[SV]A", SiglentSsa),
    ("SM[ABCFW]", RsGenerator),
    ("N516[12]", Mxg),
    ("FCU", Maturo),
    ("CO[0-9]", Innco),
)


def driver_for(identity: Identity, link: Link) -> type[Instrument]:
    """The driver that knows an identity. The refusal of any other names the nearest family, if there is one."""
    maker, model = (re.sub(r"[\s-]", "", field.upper()) for field in (identity.maker, identity.model))
    if driver := _known(maker, model):
        return driver
    if model.startswith("NRPZ"):
        raise UnsupportedError(link.address, f"the {identity.model} works only through R&S's own driver or a base unit")
    kin = (each for pattern, each in _KIN if re.match(each.maker_pattern, maker) and re.match(pattern, model))
    if swapped := _known(model, maker):
        advice = f'It gives its model before its maker, so write driver = "{swapped.driver}" in the bench file'
    elif nearest := next(kin, None):
        advice = (
            f"It may take the commands of its family: try rfmeas probe with --driver {nearest.driver}, and if that "
            f'passes, write driver = "{nearest.driver}" in the bench file'
        )
    else:
        advice = "No family that has a driver is known to be like it"
    raise UnsupportedError(link.address, f'no driver knows "{link.identity!s:.100}". {advice}')


def _known(maker: str, model: str) -> type[Instrument] | None:
    matches = (each for each in DRIVERS.values() if re.match(each.maker_pattern, maker))
    return next((each for each in matches if re.match(each.model_pattern, model)), None)
