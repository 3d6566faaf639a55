"""How well `audit` names planted slips, and whether right tables raise anything: python tests/benchmarks/audit.py"""

import argparse
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1]))

from timing import medians, report

import rfmeas
from support.exhibits import SLIGHT, kinds_of, right_exhibit, wrong_exhibit
from support.exhibits_layouts import LAYOUTS


def fault(exhibit, path):
    """What the audit gets wrong about the table, or None."""
    try:
        audit = rfmeas.audit(exhibit.write(path))
    except rfmeas.InputError as error:
        return f"refused: {error}"
    named = {slip.cell for slip in audit.slips}
    if named == exhibit.planted:
        return None
    found = "; ".join(f"{slip.cell} {slip.kind} ({slip.effect}): {slip.working}" for slip in audit.slips)
    return f"named {found or 'nothing'}"


def exhibits(layouts, seeds):
    for layout in layouts:
        for seed in seeds:
            for each in range(10 * seed, 10 * seed + 10):
                yield layout, "right", each, right_exhibit(layout, each)
            for kind in kinds_of(layout):
                if exhibit := wrong_exhibit(layout, kind, seed):
                    yield layout, kind, seed, exhibit


def share(outcomes):
    return f"{sum(outcomes)} of {len(outcomes)} ({sum(outcomes) / len(outcomes):.1%})" if outcomes else "none drawn"


def accuracy(folder, layouts, seeds, save):
    raised, by_layout, by_kind = defaultdict(list), defaultdict(list), defaultdict(list)
    for layout, kind, seed, exhibit in exhibits(layouts, seeds):
        wrong = fault(exhibit, folder / "table.csv")
        if kind == "right":
            raised[layout].append(bool(wrong))
        else:
            by_layout[layout].append(not wrong)
            by_kind[kind].append(not wrong)
        if wrong and save:
            save.mkdir(parents=True, exist_ok=True)
            path = exhibit.write(save / f"{layout}.{kind}.{seed}.csv")
            planted = f"planted {sorted(exhibit.planted)} in {exhibit.key}, carried: {exhibit.carried}"
            path.with_suffix(".txt").write_text(f"{planted}\n{wrong}\n{exhibit.habits}\n", encoding="utf-8")
    print("| Layout | That cell and no other | Right tables that raise anything or are refused |\n|---|---|---|")
    for layout in layouts:
        print(f"| {layout} | {share(by_layout[layout])} | {share(raised[layout])} |")
    print("\n| Kind | That cell and no other |\n|---|---|")
    for kind, outcomes in sorted(by_kind.items()):
        print(f"| {kind}{' (slight)' * (kind in SLIGHT)} | {share(outcomes)} |")
    named, alarms = ([each for own in table.values() for each in own] for table in (by_kind, raised))
    print(f"\nThat cell and no other: {share(named)}; the goal is 95 %.")
    print(f"Right tables that raise anything or are refused: {share(alarms)}; the goal is none.")


def speed(folder):
    for layout in ("mpe", "sar-based"):
        path = right_exhibit(layout, 0, rows=10_000).write(folder / f"{layout}.csv")
        works = {"audit": lambda path=path: rfmeas.audit(path), "evaluate": lambda path=path: rfmeas.evaluate(path)}
        times = medians(works, 3)
        report(f"`audit` of 10,000 rows, {layout}", "`evaluate`", times["audit"] / times["evaluate"], at_most=3)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--layout", action="append", choices=LAYOUTS, help="only this layout; may be repeated")
    parser.add_argument("--seeds", type=int, default=5, help="each gives a layout 10 right tables and 1 of each slip")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--save", type=Path, metavar="DIR", help="keep each failing table there, with what went wrong")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        accuracy(
            Path(scratch), given.layout or list(LAYOUTS), range(given.first, given.first + given.seeds), given.save
        )
        if not given.layout:
            speed(Path(scratch))
