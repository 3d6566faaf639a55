"""The models that can be simulated, each with its family and identity."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

from rfmeas_sims.families.agilent_e4419 import E4419
from rfmeas_sims.families.agilent_psa_esa import Esa, Psa
from rfmeas_sims.families.ets_lindgren import EmCenter, Ets2090
from rfmeas_sims.families.keysight_meter import KeysightMeter
from rfmeas_sims.families.keysight_mxg import Mxg
from rfmeas_sims.families.keysight_u2000 import U2000
from rfmeas_sims.families.keysight_u2020 import U2020
from rfmeas_sims.families.keysight_x_series import Exa, XSeries
from rfmeas_sims.families.maturo_innco import Co3000, Ncd
from rfmeas_sims.families.rigol_dsa800 import Dsa800
from rfmeas_sims.families.rs_analyser import Fsv, Fsw
from rfmeas_sims.families.rs_fsp import Esci, Esu, Fsp, Fsu
from rfmeas_sims.families.rs_meter import NrpSensor, Nrx
from rfmeas_sims.families.rs_receiver import Esr, Esw
from rfmeas_sims.families.rs_smb import Smb
from rfmeas_sims.families.siglent_ssa3000x import Ssa3000x
from rfmeas_sims.instrument import Identity, Instrument


@dataclass(frozen=True)
class Model:
    family: type[Instrument]
    identity: Identity


def _identity(maker: str, model: str, serial: str, firmware: str) -> Identity:
    """Whoever connects can tell from the firmware field that no real reading comes from here."""
    return Identity(maker, model, serial, f"{firmware} simulated" if firmware else "simulated")


CATALOGUE: Mapping[str, Model] = MappingProxyType(
    {
        "N1914A": Model(KeysightMeter, _identity("Keysight Technologies", "N1914A", "MY00000001", "A2.01.15")),
        "U2000A": Model(U2000, _identity("Agilent Technologies", "U2000A", "MY00000003", "A1.03.05")),
        "NRP18S": Model(NrpSensor, _identity("ROHDE&SCHWARZ", "NRP18S", "100001", "03.50.25102101")),
        "NRX": Model(Nrx, _identity("Rohde&Schwarz", "NRX", "1424.7005k02/100002", "02.50")),
        "N9020A": Model(XSeries, _identity("Agilent Technologies", "N9020A", "MY00000002", "A.14.13")),
        "N9038A": Model(XSeries, _identity("Agilent Technologies", "N9038A", "MY00000004", "A.25.08")),
        "FSV": Model(Fsv, _identity("Rohde&Schwarz", "FSV-7", "1307.9002K07/100003", "2.30 SP1")),
        "FSW": Model(Fsw, _identity("Rohde&Schwarz", "FSW-26", "1331.5003K26/100004", "6.20SP1")),
        "DSA815": Model(Dsa800, _identity("Rigol Technologies", "DSA815", "DSA8A000000001", "00.00.00.00.03")),
        "SSA3021X": Model(Ssa3000x, _identity("Siglent Technologies", "SSA3021X", "SSA3X000000001", "2.1.1.1")),
        "ESR": Model(Esr, _identity("Rohde&Schwarz", "ESR-7", "1316.3003K07/100005", "3.48")),
        "ESW": Model(Esw, _identity("Rohde&Schwarz", "ESW-26", "1328.4100K26/100006", "2.20")),
        "E4419B": Model(E4419, _identity("Agilent Technologies", "E4419B", "MY00000005", "A2.09.01")),
        "U2021XA": Model(U2020, _identity("Keysight Technologies", "U2021XA", "MY00000006", "A1.03.05")),
        "N9010A": Model(Exa, _identity("Agilent Technologies", "N9010A", "MY00000007", "A.14.13")),
        "E4440A": Model(Psa, _identity("Agilent Technologies", "E4440A", "MY00000008", "A.11.21")),
        "E4407B": Model(Esa, _identity("Hewlett-Packard", "E4407B", "SG00000009", "A.14.01")),
        "FSP": Model(Fsp, _identity("Rohde&Schwarz", "FSP-7", "100007/007", "4.50")),
        "FSU": Model(Fsu, _identity("Rohde&Schwarz", "FSU-26", "100008/026", "4.71")),
        "ESCI": Model(Esci, _identity("Rohde&Schwarz", "ESCI-3", "100009/003", "4.42")),
        "ESU": Model(Esu, _identity("Rohde&Schwarz", "ESU-8", "100010/008", "4.33")),
        "SMB100A": Model(Smb, _identity("Rohde&Schwarz", "SMB100A", "1406.6000k02/100011", "3.1.19.15-3.20.390.24")),
        "N5182A": Model(Mxg, _identity("Agilent Technologies", " N5182A", " MY00000010", " A.01.86")),
        "EMCenter": Model(EmCenter, _identity("ETS Lindgren", "EMCenter", "", "4.6.0")),
        "2090": Model(Ets2090, _identity("EMCO", "2090-TT", "0", "REV 3.11")),
        "NCD": Model(Ncd, _identity("Maturo", "NCD", "100012", "")),
        "CO3000": Model(Co3000, _identity("innco", "CO3000", "100013", "1.02.62")),
    }
)

MODELS: tuple[str, ...] = tuple(CATALOGUE)
