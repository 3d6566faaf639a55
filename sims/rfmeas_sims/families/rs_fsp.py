"""R&S FSP and FSU, and the ESCI and ESU."""

from rfmeas_sims.families.rs_analyser import Fsv
from rfmeas_sims.families.rs_receiver import Esr


class Fsp(Fsv):
    pass


class Fsu(Fsv):
    pass


class Esci(Esr):
    pass


class Esu(Esr):
    pass
