"""Which driver an identity gets, and what is suggested for one that has none."""

from contextlib import suppress

import pytest

from rfmeas_drivers import UnsupportedError, connect
from support.peers import peer


def driver_of(identity):
    with peer(lambda *_: None, identity.encode() + b"\n") as address, connect(address) as instrument:
        return instrument.driver


@pytest.mark.parametrize(
    ("identity", "driver"),
    [
        ("Agilent Technologies,N1914A,MY56410032,A2.01.12", "keysight-meter"),
        ("Agilent Technologies,N1912A,MY1,A2", "keysight-meter"),
        ("Keysight Technologies,U2044XA,MY1,A1", "keysight-usb-sensor"),
        ("ROHDE&SCHWARZ,NRP40T,101033,03.50.25102101", "rs-nrp-sensor"),
        ("Rohde&Schwarz,NRP2,100001,1.0", "rs-nrp-base"),
        ("Rohde&Schwarz,NRX,1424.7005k02/102854,02.40", "rs-nrp-base"),
        ("Agilent Technologies,N9020A,MY51288077,A.14.13", "keysight-x-series"),
        ("Keysight Technologies,N9030B,MY1,A.33", "keysight-x-series"),
        ("Agilent Technologies,N9038A,MY1,A.25.08", "keysight-mxe"),
        ("Rohde&Schwarz,FSV-7,1307.9002K07/102597,2.30 SP1", "rs-analyser"),
        ("Rohde&Schwarz,FPL1003,1304.0004K03/1,1.0", "rs-analyser"),
        ("Rohde&Schwarz, ESW-26, 123456/789, 4.33", "rs-receiver"),
        ("Rigol Technologies,DSA875,DSA8A134400008,00.00.00.00.03", "rigol-dsa800"),
        ("Siglent,SSA3032X Plus,1,2", "siglent-ssa3000x"),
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
def test_the_driver_follows_from_the_identity(identity, driver):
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


def test_an_unknown_model_gets_a_clear_message_and_can_be_given_a_driver():
    with peer(lambda *_: None, b"Acme,PM-1,7,1.0\n") as address:
        with pytest.raises(UnsupportedError, match=r"Acme,PM-1.*No family that has a driver"), connect(address):
            pass
        with connect(address, driver="keysight-meter") as instrument:
            assert instrument.identity.model == "PM-1"


@pytest.mark.parametrize(
    ("driver", "models"),
    [
        ("agilent-psa", "E4440A E4443A E4445A E4446A E4447A E4448A"),
        ("agilent-esa", "E4401B E4402B E4403B E4404B E4405B E4407B E4408B E4411B"),
    ],
)
@pytest.mark.parametrize("form", ["Hewlett-Packard, {}, MY00000001, A.09.02", "Agilent Technologies,{},"])
def test_each_psa_and_esa_picks_its_driver(form, driver, models):
    assert {driver_of(form.format(model)) for model in models.split()} == {driver}


@pytest.mark.parametrize("model", ["E4400B", "E4406A", "E4416A", "E4417A", "E4418B", "E4419B", "E4421B", "E4438C"])
def test_generators_meters_and_testers_with_like_names_are_no_psa_or_esa(model):
    with suppress(UnsupportedError):
        assert driver_of(f"Agilent Technologies, {model}, MY00000001, A.01.00") not in ("agilent-psa", "agilent-esa")


@pytest.mark.parametrize("model", ["FSP-7", "FSP13", "FSU-26", "FSU26", "FSQ-26", "FSL-18"])
def test_the_older_rs_analysers_are_known(model):
    assert driver_of(f"Rohde&Schwarz,{model},100001/008,4.75") == "rs-fsp"


@pytest.mark.parametrize("model", [" ESU-8", "ESU40", "ESCI", "ESCI-3", "ESCI 7", "ESPI-7"])
def test_the_older_rs_receivers_are_known(model):
    assert driver_of(f"Rohde&Schwarz,{model},100001/008,4.75") == "rs-esci"


@pytest.mark.parametrize("model", ["FSPN-26", "FSPN8", "FSUP-26", "FSWP-8", "ESCS30", "ESIB26", "ESI 26", "FSH4"])
def test_other_rs_instruments_with_like_names_are_not(model):
    with pytest.raises(UnsupportedError):
        driver_of(f"Rohde&Schwarz,{model},100001/008,4.75")
