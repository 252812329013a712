import json
import os
import re
import shutil
from base64 import b64decode
from xml.etree import ElementTree

import h5py
import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tdfatigue.report.copying import shipped_scenarios
from tdfatigue.report.page import render_page
from tests import hot_spots
from tests.builders import WHIPPING_SHIP, cli, detail, scenario

AWKWARD = "=1+1 <script>alert(1)</script> $\\frac$ [/red] ../갑판 \x1b[2J"


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    keys = {"title": AWKWARD, "condition": WHIPPING_SHIP | {"name": AWKWARD}}
    details = [detail(name=AWKWARD, stress={"vbm": 2e-8}), detail(stress={"vbm": 0})]
    path = scenario(folder, assessment="nonlinear-springing", detail=details, **keys)
    done = cli("run", path, "--out", folder / "out")
    assert done.exit_code == 0
    return folder / "out", done


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("chromium and chromedriver are not on the PATH")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    for flag in [*flags.split(), "disable-component-update", "disable-sync"]:
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def test_the_page_opens_with_no_error_and_no_request(awkward, browser):
    page = (awkward[0] / "report.html").as_uri()
    browser.get_log("performance")
    browser.get(page)
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    asked = {
        e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"
    }
    assert {url for url in asked if not url.startswith("data:")} == {page}
    assert browser.get_log("browser") == []
    widths = browser.execute_script("return [...document.images].map(image => image.naturalWidth)")
    assert len(widths) == 8 and all(widths)
    assert "<script>alert(1)</script>" in browser.find_element("tag name", "h1").text
    headings = [element.text for element in browser.find_elements("tag name", "h2")]
    assert headings[:3] == ["Doubts", "Governing details", "Warnings"]
    assert b64decode(browser.print_page()).startswith(b"%PDF")


def test_names_stay_text_everywhere(awkward):
    out, done = awkward
    assert "[/red]" in done.stdout and "\x1b" not in done.stdout + done.stderr
    assert pd.read_csv(out / "tables/details.csv").detail[0].startswith("'=1+1")
    assert {path.name for path in out.iterdir()} == {
        ".tdfatigue",
        "tables",
        "cycles.h5",
        "report.html",
        "results.json",
    }
    image = (out / "report.html").read_text("utf-8").split("base64,")[1].split('"')[0]
    assert "=1+1 <script>" in "".join(ElementTree.fromstring(b64decode(image)).itertext())
    assert "=1+1" in tf.figures(tf.load_results(out))["scatter"].axes[0].get_title("left")


def test_a_plan_turns_no_name_into_a_path(tmp_path):
    conditions = [
        WHIPPING_SHIP | {"name": name, "time_fraction": 0.5} for name in ("../../up", "CON")
    ]
    path = scenario(tmp_path, condition=conditions, detail=detail(stress={"vbm": 2e-8}))
    assert cli("plan", path, "--out", tmp_path / "plan").exit_code == 0
    assert sorted(path.name for path in (tmp_path / "plan").iterdir()) == ["1-up", "2-CON"]


def test_stored_results_load_again(awkward):
    out, _ = awkward
    json.loads((out / "results.json").read_text("ascii"), parse_constant=pytest.fail)
    stored, fresh = tf.load_results(out), tf.run(out.parent / "scenario.toml")
    assert dict(stored) == dict(fresh)
    assert stored["details"]["deck"]["life_years"] is None
    assert np.array_equal(stored.cycles.range, fresh.cycles.range)
    with h5py.File(out / "cycles.h5") as file:
        assert dict(file.attrs) == {"format": 1, "unit": "MPa"}
    tables = {
        name: pd.read_csv(out / f"tables/{name}.csv")
        for name in ("sea_states", "conditions", "rainflow_matrix")
    }
    assert tables["sea_states"].d_nl_spr.sum() == pytest.approx(tables["conditions"].d_nl_spr.sum())
    assert tables["rainflow_matrix"].cycles.sum() == stored.cycles.count.sum()


def test_the_report_of_a_whole_model_prints_on_under_30_pages(tmp_path, browser):
    count, ids = 300, hot_spots.ids_for(300)
    table = pd.DataFrame({"id": ids, "group": [f"panel {n % 100}" for n in range(count)]})
    conditions = [
        hot_spots.laden(
            name=name,
            time_fraction=0.25,
            low_pass_hz=0.3,
            stress_field=hot_spots.field(hot_spots.raos(count, seed=n)),
        )
        for n, name in enumerate("abcd")
    ]
    keys = {"assessment": "nonlinear-springing", "rules": "kr", "simulation": hot_spots.SHORT}
    tf.run(hot_spots.ship(*conditions, detail_table=table, **keys), out=tmp_path)
    browser.get((tmp_path / "report.html").as_uri())
    assert 5 < len(re.findall(rb"/Type /Page\b", b64decode(browser.print_page()))) < 30


def test_a_thousand_details_stay_under_10_mb(tmp_path):
    details = [detail(name=f"hot spot {n}", stress={"stress": 0.1 + n / 2000}) for n in range(1000)]
    page = render_page(tf.run(scenario(tmp_path, detail=details)))
    assert "hot spot 999<" in page and "the first 60 of 1,000" in page and len(page.encode()) < 10e6


def pressure_governs(results):
    found = {name: entry["damage"] for name, entry in results["details"].items()}
    return found["near waterline: pressure alone"] > 1000 * found["near waterline: girder alone"]


def governing(results):
    return results["details"][results["governing_detail"]]


EXAMPLES = {
    "box-girder": lambda r: (
        governing(r)["group"].startswith("hatch")
        and r["mesh"]["matched_count"] == len(r["details"])
    ),
    "container-ship": lambda r: (
        governing(r)["conditions"]["laden"]["f_spr2"] == pytest.approx(1.2, abs=0.05)
    ),
    "fpso": lambda r: (
        governing(r)["lifetime"]["damage"] == pytest.approx(governing(r)["miner_damage"], rel=0.15)
    ),
    "elastic-barge": lambda r: governing(r)["conditions"]["laden"]["f_spr1"] > 2,
    "hull-monitoring": lambda r: list(r["details"]) == ["hatch corner", "deck butt weld"],
    "linear-springing": lambda r: (
        governing(r)["conditions"]["ballast"]["f_spr1_like_for_like"] > 1.1
    ),
    "side-longitudinal": pressure_governs,
    "spectral": lambda r: governing(r)["improvement_credit"] == 2 and r["notation"] is None,
    "tanker-conversion": lambda r: list(governing(r)["phases"]) == ["trading", "transit"],
    "time-domain": lambda r: (
        governing(r)["estimator_ratios"]["dirlik"] == pytest.approx(1, abs=0.06)
    ),
}


@pytest.mark.parametrize("name", shipped_scenarios())
def test_every_shipped_scenario_runs(name, tmp_path):
    assert name in "".join(cli("new", "--help").stdout.split())
    assert cli("new", name, tmp_path).exit_code == 0
    done = cli("run", tmp_path / "scenario.toml")
    assert done.exit_code == 0
    # Only the barge has its loads from a solver.
    assert ("screening model" in done.stdout) == (name != "elastic-barge")
    results = tf.load_results(tmp_path / "scenario-results")
    assert EXAMPLES[name](results)
    assert len(results["warnings"]) <= 3
    assert results["verdict"] in ("pass", "fail") and not results["doubts"]
