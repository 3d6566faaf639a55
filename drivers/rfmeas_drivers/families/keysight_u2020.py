"""Keysight U2020 X-series peak and average sensors."""

from rfmeas_drivers.families.keysight_meters import KeysightSensor


class U2020Sensor(KeysightSensor):
    driver = "keysight-u2020"
    model_pattern = "U202"
