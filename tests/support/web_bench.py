"""The Bench view as a script works it, on simulators that outlive the server and so can say what is on the air."""

import html
import re
import time
from contextlib import contextmanager

import rfmeas
from support.files import rig


@contextmanager
def wired(folder, model="N9020A", *, radio=True, instrument=None, source=None, scene=None, **options):
    """A bench file with the addresses of running simulators. Without a `radio`, a person keys the device."""
    radios = {"radio": {"dut": {"protocol": "dtm-2wire"}}} if radio else {}
    options |= {"source": ({"test_duty": None} if radio else {}) | (source or {}), "scene": radios | (scene or {})}
    with rfmeas.simulate(rig(folder, model, **options).scene) as simulators:
        bench = {"instrument": {"main": {"address": simulators.addresses["main"]} | (instrument or {})}}
        if radio:
            bench["radio"] = {"dut": {"protocol": "dtm-2wire", "port": simulators.radio_ports["dut"]}}
        simulators.key(None)
        yield rig(folder, model, bench=bench, **options), simulators


def until(condition, every_s=0.02):
    """Its first true value. The deadline is only there to end a test that has failed."""
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(every_s)
    return value


class Tab:
    """One open page. It sends what it was last shown, as a browser does."""

    def __init__(self, client):
        self.client, self.html = client, client.get("/bench").text

    @property
    def text(self):
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", self.html)).split())

    def value(self, name):
        return re.search(f'name="{name}" value="([^"]*)"', self.html)[1]

    def post(self, action, **fields):
        response = self.client.post(f"/bench/{action}", json={"turn": self.value("turn")} | fields)
        self.html = response.raise_for_status().text
        return self

    def poll(self):
        self.html = self.client.get("/bench/state").raise_for_status().text
        return self

    def shows(self, *texts):
        """Wait until it shows all of these at once."""
        try:
            until(lambda: self.poll() and all(text in self.text for text in texts))
        except AssertionError:
            raise AssertionError(f"{texts} never showed in: {self.text}") from None
        return self

    def answer(self, request):
        """Wait for this request, and say that it is done."""
        return self.shows(request).post("answer", prompt=self.value("prompt"))

    @property
    def frame(self):
        found = re.search(r'data-frame="(\d+)"', self.html)
        return int(found[1]) if found else 0

    def readout(self, name):
        return float(re.search(f'id="{name}">([^ <]*)', self.html)[1].replace("−", "-"))
