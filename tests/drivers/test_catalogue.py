"""Which driver an identity gets, and what is suggested for one that has none."""

import pytest

from rfmeas_drivers import UnsupportedError, connect
from support.peers import peer


def driver_of(identity):
    with peer(lambda *_: None, identity.encode() + b"\n") as address, connect(address) as instrument:
        return instrument.driver


@pytest.mark.parametrize(
    ("identity", "driver"),
    [
        ("HEWLETT-PACKARD,E4418B,GB1,A1.06.00", "keysight-meter"),
        ("Agilent Technologies,U8485A,MY1,A1", "keysight-usb-sensor"),
        ("Keysight Technologies,L2051XA,MY1,0", "keysight-usb-sensor"),
        ("Keysight Technologies,U2022XA,MY1,0", "keysight-u2020"),
        ("ROHDE&SCHWARZ,NRP18P,1,0", "rs-nrp-sensor"),
        ("Keysight Technologies,N9042B,MY1,0", "keysight-x-series"),
        ("Agilent Technologies, E4446A, MY1, A.11", "agilent-psa"),
        ("Hewlett-Packard, E4405B, MY1, A.09.02", "agilent-esa"),
        ("Rohde&Schwarz,FSQ-26,200001/026,4.75", "rs-fsp"),
        ("Rohde&Schwarz,ESPI-7,1/007,4.42", "rs-esci"),
        ("Siglent Technologies,SVA1032X,SSA1,3.2", "siglent-ssa3000x"),
    ],
)
def test_older_models_and_near_relatives(identity, driver):
    assert driver_of(identity) == driver


@pytest.mark.parametrize(
    ("identity", "driver"),
    [
        ("Keysight Technologies,N1915A,MY1,0", "keysight-meter"),
        ("Agilent Technologies,E7405A,MY1,0", "agilent-esa"),
        ("Rohde&Schwarz,FPS-13,1,0", "rs-analyser"),
        ("Rohde&Schwarz,ESL-6,1,0", "rs-esci"),
        ("N1914A,Keysight Technologies,MY1,0", "keysight-meter"),
    ],
)
def test_an_unknown_model_is_offered_a_driver_of_its_maker_and_role(identity, driver):
    with pytest.raises(UnsupportedError, match=f'driver = "{driver}"'):
        driver_of(identity)


@pytest.mark.parametrize(
    "identity",
    [
        "ANRITSU,ML2495A,1,0",
        "Agilent Technologies,E4438C,MY1,0",
        "Agilent Technologies,N1996A,MY1,0",  # an analyser, though named like a meter
        "Agilent Technologies,U2722A,MY1,0",  # a source, though named like a sensor
        "Rohde&Schwarz,FSPN-26,1,0",
        "Rohde&Schwarz,ESCS30,1,0",
        "Rigol Technologies,RSA3045,1,0",
        "Rigol Technologies,DS1054Z,1,0",
        "Acme,N9020A,1,0",
    ],
)
def test_a_stranger_is_offered_none(identity):
    with pytest.raises(UnsupportedError, match="no driver knows") as refusal:
        driver_of(identity)
    assert "driver =" not in str(refusal.value)
