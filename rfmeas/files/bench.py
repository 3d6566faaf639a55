"""Read a bench file."""

from collections.abc import Mapping
from dataclasses import dataclass

from rfmeas.files.cal_factors import SensorFactors, read_factors
from rfmeas.files.corrections import Tables, path_corrections, read_tables
from rfmeas.files.inputs import InputFile
from rfmeas.files.toml import parse_toml, validated
from rfmeas.levels.measured import PathCorrections
from rfmeas.model.bench import Bench
from rfmeas.model.source import PathName


@dataclass(frozen=True)
class BenchFile:
    """A bench, its correction tables, and the file that it came from."""

    bench: Bench
    tables: Tables
    file: InputFile
    #: By the name of the meter.
    cal_factors: Mapping[str, SensorFactors]

    def corrections(self, path: PathName, frequency_mhz: float) -> PathCorrections:
        """What lies on a path at one frequency, which its sensor's factors must cover too."""
        if factors := self.cal_factors.get(self.bench.paths[path].instrument):
            factors.percent_at(frequency_mhz)
        return path_corrections(self.bench.paths[path], self.tables, frequency_mhz)


def read_bench(file: InputFile) -> BenchFile:
    """Read and check a bench file and the tables that it names."""
    return with_tables(parse_bench(file), file)


def parse_bench(file: InputFile) -> Bench:
    """Read and check the bench file alone."""
    return validated(Bench, parse_toml(file.text, file.path), file.path, file.text)


def with_tables(bench: Bench, file: InputFile) -> BenchFile:
    """Read the tables that a bench names."""
    tables = read_tables(file, bench.paths.items())
    factors = {
        name: read_factors(file, entry.cal_factors, f"instrument, {name}, cal_factors")
        for name, entry in bench.instrument.items()
        if entry.cal_factors
    }
    return BenchFile(bench, tables, file, factors)
