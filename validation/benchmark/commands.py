"""Whole commands on all cores, from start-up to the written report, each into a new folder."""

import shutil
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import tdfatigue as tf
from tdfatigue.report.copying import shipped_scenarios
from validation.benchmark.in_process import SEA, springing_ship
from validation.benchmark.measure import Row, command_cost, reference, require_agreement

Cost = tuple[float, float]


def run(scenario: Path, scratch: Path) -> Cost:
    shutil.rmtree(scratch / "out", ignore_errors=True)
    return command_cost("run", scenario, "--out", scratch / "out")


def limited(work: str, cost: Cost, most_s: float, most_mb: float | None = None) -> Row:
    target = f"{most_s:g} s" + (f", {most_mb / 1000:g} GB" if most_mb else "")
    met = cost[0] < most_s and cost[1] < (most_mb or np.inf)
    return Row(work, f"{cost[0]:.2f} s, {cost[1]:.0f} MB", target, met)


def grown(work: str, base: Cost, cost: Cost, same_memory: bool = True) -> Row:
    """For ten times the work."""
    times, memory = cost[0] / base[0], cost[1] / base[1]
    measured = f"{cost[0]:.1f} s ({times:.1f} times), {cost[1]:.0f} MB ({memory:.2f} times)"
    if not same_memory:
        return Row(work, measured)
    return Row(work, measured, "10 times, same memory", times <= 10 and memory < 1.25)


def edited(source: Path, scratch: Path, *changes: tuple[str, str], more: str = "") -> Path:
    text = source.read_text("utf-8")
    for old, new in changes:
        if old not in text:
            raise ValueError(f"{source} lacks {old}")
        text = text.replace(old, new)
    for table in source.parent.glob("*.csv"):
        shutil.copyfile(table, scratch / table.name)
    (scratch / "edited.toml").write_text(text + more, "utf-8")
    return scratch / "edited.toml"


def start_up(scratch: Path) -> Iterator[Row]:
    typo = edited(
        shipped_scenarios()["container-ship"] / "scenario.toml", scratch, ("speed_m_s", "sped")
    )
    yield limited("`--help`", min(command_cost("--help") for _ in range(5)), 0.5)
    yield limited(
        "A scenario error", min(command_cost("run", typo, status=2) for _ in range(5)), 0.5
    )


def cases(scratch: Path) -> Iterator[Row]:
    for case, *most in (("abs-spectral", 2), ("kr-synthesised", 10, 1000), ("whole-scatter", 15)):
        cost = min(run(reference(f"cases/{case}/scenario.toml"), scratch) for _ in range(3))
        yield limited(f"Case {case}", cost, *most)


def every_sea_state(scratch: Path, *changes: tuple[str, str]) -> Path:
    source = shipped_scenarios()["time-domain"] / "scenario.toml"
    return edited(source, scratch, ("target_precision = 0.02", "seed = 0"), *changes)


def whipping(scratch: Path) -> Iterator[Row]:
    cost = run(every_sea_state(scratch, ("# whipping", "whipping")), scratch)
    yield limited("All 2,364 sea states with whipping, twice 3 h each", cost, 60, 1000)


def workers(scratch: Path) -> Iterator[Row]:
    import psutil

    def stolen_s() -> float:
        return getattr(psutil.cpu_times(), "steal", 0.0)

    linear, slamming = [("seed = 0", "realisations = 8")], [("# whipping", "whipping")]
    for name, changes in (("linear", linear), ("whipping", slamming)):
        path, damage = every_sea_state(scratch, *changes), {}
        best = {1: (np.inf, 0.0), 2: (np.inf, 0.0)}
        for count in (2, 1, 2, 1, 2):
            start_s, before_s = time.perf_counter(), stolen_s()
            damage[count] = tf.run(path, workers=count)["details"]["deck butt weld"]["damage"]
            best[count] = min(best[count], (time.perf_counter() - start_s, stolen_s() - before_s))
        require_agreement("one and two workers", damage[1], damage[2], 0)
        ratio, stolen = best[1][0] / best[2][0], best[2][1] / (2 * best[2][0])
        measured = f"{ratio:.2f} times as fast, while the host withheld {stolen:.0%} of the cores"
        yield Row(f"Two workers against one, {name}", measured, "1.7 times", ratio >= 1.7)


def growth(scratch: Path) -> Iterator[Row]:
    base = run(every_sea_state(scratch), scratch)
    yield Row("All 2,364 sea states, linear, twice 3 h each", f"{base[0]:.1f} s, {base[1]:.0f} MB")
    cost = run(every_sea_state(scratch, ("seed = 0", "realisations = 20")), scratch)
    yield grown("... ten times the records", base, cost)
    cost = run(every_sea_state(scratch, ("seed = 0", "duration_s = 108000")), scratch)
    yield grown("... ten times the duration", base, cost, same_memory=False)
    more = "".join(
        f'[[detail]]\nname = "{n}"\nstress.vbm = {n}e-9\ncurve = "abs:E"\n' for n in range(1, 10)
    )
    cost = run(every_sea_state(scratch, ("[[detail]]", more + "[[detail]]")), scratch)
    yield grown("... ten times the details", base, cost, same_memory=False)


def lifetime(scratch: Path) -> Iterator[Row]:
    source, more = reference("cases/fpso/scenario.toml"), "\n[lifetime]\n"
    base = run(edited(source, scratch, more=more), scratch)
    yield limited("FPSO life of 20 years (58,440 sea states), three seeds", base, 30, 1000)
    longer = ("years = 20", "years = 200"), ("1200", "12000")
    yield grown("... 200 years", base, run(edited(source, scratch, *longer, more=more), scratch))


def many_details(scratch: Path, detail_count: int, channel_count: int, record_count: int) -> Path:
    """A scenario of details on random sums of channels, with imported 3 h records in HDF5."""
    ship, random = springing_ship(), np.random.default_rng(0)
    turns = (np.exp(0.3j * n * ship.omega_rad_s) for n in range(channel_count))
    channels = {f"c{n}": ship.times(turn) for n, turn in enumerate(turns)}
    lines = ['assessment = "nonlinear-springing"', 'rules = "kr"', "design_life_years = 25"]
    lines += ['detail_table = "details.csv"', 'climate.scatter = "iacs-rec34-rev1"']
    lines += ["[[condition]]", 'name = "laden"', "speed_m_s = 8", "natural_frequency_hz = 0.45"]
    lines += ['records = "records.csv"']
    for name, transfer in channels.items():
        tf.write_transfer(scratch / f"{name}.csv", transfer)
        lines.append(
            f'transfer.{name} = {{ file = "{name}.csv", head_sea_deg = 180, phase = "lead" }}'
        )
    (scratch / "many.toml").write_text("\n".join(lines), "utf-8")
    weights = random.normal(0, 0.2, (detail_count, channel_count))
    rows = [f"d{n},abs:D," + ",".join(map(str, row)) for n, row in enumerate(weights)]
    (scratch / "details.csv").write_text(
        "\n".join(["name,curve," + ",".join(channels), *rows]), "utf-8"
    )
    listed = ["hs_m,tz_s,heading_deg,file"]
    for number in range(record_count):
        sea = tf.SeaState(
            hs_m=2.5 + number % 10, tz_s=8.5 + number // 10, heading_deg=180, spreading=None
        )
        series = {
            name: tf.synthesise(transfer, sea, seed=number) for name, transfer in channels.items()
        }
        tf.write_series(scratch / f"run{number}.h5", np.arange(432_000) * 0.025, series)
        listed.append(f"{sea.hs_m},{sea.tz_s},180,run{number}.h5")
    (scratch / "records.csv").write_text("\n".join(listed), "utf-8")
    return scratch / "many.toml"


def details(scratch: Path) -> Iterator[Row]:
    costs = [run(many_details(scratch, 1000, 20, records), scratch) for records in (10, 30)]
    yield limited("1,000 details on 20 channels, ten 3 h records", costs[0], 60, 2000)
    measured = f"{costs[1][0]:.1f} s, {costs[1][1]:.0f} MB"
    yield Row("... thirty records", measured, "same memory", costs[1][1] < 1.25 * costs[0][1])


def monitoring(scratch: Path) -> Iterator[Row]:
    ship, paths = springing_ship(), [scratch / f"hour{number}.csv" for number in range(100)]
    for number, path in enumerate(paths):
        series = tf.synthesise(ship, SEA, 3600, 0.05, number)
        table = np.column_stack([3600 * number + np.arange(len(series)) * 0.05, series])
        np.savetxt(path, table, "%.3f", ",", header="time,gauge", comments="")
    options = "--curve", "abs:D", "--low-pass-hz", 0.4
    base = command_cost("count", *paths[:10], *options)
    yield Row(
        "`count`, ten hourly CSV files of one gauge, with the filter",
        f"{base[0]:.1f} s, {base[1]:.0f} MB",
    )
    yield grown("... ten times the files", base, command_cost("count", *paths, *options))
