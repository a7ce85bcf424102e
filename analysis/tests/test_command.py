"""loopworm-analyze, from its arguments to the files that it writes."""

import csv
import os
import re
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pytest

from loopworm._text import with_errors
from made_up import Model, only, rows, write_csv, write_hdf5

ISING = Model(n=1, x_c=0.5180815, y_t=1.5874, y_h=2.4819, y_l=1.734, level=0.2524, y1=-0.815)
SIZES = (8, 12, 16, 24, 32)
RECORDS = rows(ISING, 1, SIZES)
RATIO = only(RECORDS, "R", "dR_dx")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def table(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_full_report(tmp_path, command):
    code, printed, fits = command(write_hdf5(tmp_path / "merged.h5", RECORDS))
    report = tmp_path / "report"
    assert code == 0
    assert ",".join(table(report / "fits.csv")[0]) == (
        "lattice,algorithm,n,observable,parameter,value,stat_error,sys_error,chi2_dof,L_min,"
        "model,intersection"
    )
    assert [key[1:] for key in fits] == [
        *(("joint", name) for name in ("x_c", "y_t", "y_h", "y_l", "R0")),
        *(("joint", name) for name in ("nu", "eta", "alpha", "beta", "gamma", "omega")),
        ("joint", "K_c"), ("joint", "T_c"),
        ("R", "x_c"), ("R", "y_t"), ("R", "R0"), ("chi", "y_h"), ("L2", "y_l"),
    ]  # fmt: skip
    latex = (report / "fits.tex").read_text()
    for (_, _, name), row in fits.items():
        value, stat, systematic = (float(row[key]) for key in ("value", "stat_error", "sys_error"))
        assert name == "omega" or abs(value - ISING.truth(name)) < 3.5 * np.hypot(stat, systematic)
        assert with_errors(value, stat, systematic) in latex
    assert re.search(r"x_c .* 0\.5180815\(3\).* joint .*\n.*y_t .* 1\.588\(2\)", printed)
    assert str(report / "report.html") in printed

    tried = table(report / "all_fits.csv")
    chosen = [row for row in tried if row["status"] == "chosen"]
    assert [row["observable"] for row in chosen] == ["joint", "R", "chi", "L2"]
    assert chosen[1]["x_c"] == fits[1, "R", "x_c"]["value"]
    average = sum(float(r["weight"]) * float(r["y_t"]) for r in tried if r["observable"] == "joint")
    assert average == pytest.approx(float(fits[1, "joint", "y_t"]["value"]))


def test_a_csv_gives_the_same_fit_of_a_ratio_and_larger_errors_of_the_rest(tmp_path, command):
    _, _, from_csv = command(write_csv(tmp_path / "merged.csv", RECORDS))
    _, _, from_hdf5 = command(write_hdf5(tmp_path / "merged.h5", RECORDS))
    for key in (key for key in from_csv if key[1] == "R"):
        gap = float(from_csv[key]["value"]) - float(from_hdf5[key]["value"])
        assert abs(gap) < 0.3 * float(from_csv[key]["stat_error"])
    # chi and R fluctuate together, which only the jackknife samples show.
    errors = [float(fits[1, "chi", "y_h"]["stat_error"]) for fits in (from_hdf5, from_csv)]
    assert errors[0] < errors[1]


def test_walks_carry_the_note_on_their_known_disagreement(tmp_path, command):
    walks = Model(n=0, ratio="Qb", level=0.711, steepness=1.0, y_t=1.7, b1=0.1)
    _, printed, _ = command(
        write_csv(tmp_path / "merged.csv", rows(walks, 1, SIZES)), "--joint-only"
    )
    for text in (printed, Page(tmp_path / "report/report.html").text):
        assert "0.7017(2)" in text
        assert "Q0: a known disagreement" in text


def test_names_stay_text(tmp_path, command):
    name = '=<script>alert(1)</script>$\\bad{%_&"\x1b[2j/../../up'
    records = [record | {"algorithm": name} for record in RATIO]
    records = [
        r | {"lattice": name, "observable": r["observable"].replace("R", name)} for r in records
    ]
    path = write_csv(tmp_path / "<b>.csv", records)
    code, printed, fits = command(path, "--dimension=3", f"--dimensionless={name}", figures=True)
    report = tmp_path / "report"
    page = Page(report / "report.html")
    assert code == 0
    assert not {"script", "b"} & {tag for tag, _ in page.tags}
    assert "<script>alert(1)</script>" in page.text
    assert "\x1b" not in printed
    (level,) = (row for key, row in fits.items() if key[2].endswith("_0"))
    assert all(level[column].startswith("'=") for column in ("lattice", "algorithm", "parameter"))
    assert r"\$\textbackslash{}bad\{\%\_\&" in (report / "fits.tex").read_text()
    assert {path.parent for path in tmp_path.rglob("*.png")} == {report / "figures"}

    command(write_csv(path, [record | {"lattice": name} for record in RATIO]), "--dimension=3")
    scans = pytest.importorskip("tomllib").loads((report / "next.toml").read_text("utf-8"))["scan"]
    assert {scan["lattice"] for scan in scans} == {"script-alert-1-script-bad-2j-..-..-up"}


def test_options_reach_the_fit(tmp_path, command):
    options = ["--L-min", "12", "--terms", "b1", "--max-order", "2", "--correction-exponents=-0.7"]
    _, _, fits = command(write_csv(tmp_path / "merged.csv", RATIO), *options)
    assert fits[1, "R", "x_c"]["L_min"] == fits[1, "joint", "x_c"]["L_min"] == "12"
    tried = [row for row in table(tmp_path / "report/all_fits.csv") if row["x_c"]]
    assert {(row["terms"], row["y_1"]) for row in tried} == {("b1", "-0.7")}
    single = next(row for row in tried if row["observable"] == "R")
    assert single["a0"] == fits[1, "R", "R0"]["value"]
    assert single["b1"]
    assert not single["b2"]


@pytest.mark.parametrize(
    "option", ["--terms=b7", "--L-min=x", "--correction-exponents=0.8", "--max-distance=nan"]
)
def test_a_bad_option_exits_2_and_is_named(tmp_path, command, capsys, option):
    with pytest.raises(SystemExit, match="2"):
        command(tmp_path / "merged.csv", option)
    assert option.split("=")[1] in capsys.readouterr().err


def test_bad_paths_exit_2_and_change_nothing(tmp_path, command):
    code, printed, _ = command(tmp_path / "absent.h5")
    assert code == 2
    assert "absent.h5" in printed
    assert not (tmp_path / "report").exists()
    (tmp_path / "report").write_text("precious")
    assert command(write_csv(tmp_path / "merged.csv", RATIO))[0] == 2
    assert (tmp_path / "report").read_text() == "precious"


def test_the_next_campaign_is_centred_and_names_its_command(tmp_path, command):
    toml = pytest.importorskip("tomllib")
    (tmp_path / "my run.store").mkdir()
    _, _, fits = command(write_csv(tmp_path / "merged.csv", RATIO))
    x_c, y_t = (float(fits[1, "joint", name]["value"]) for name in ("x_c", "y_t"))
    text = (tmp_path / "report/next.toml").read_text()
    scans = toml.loads(text)["scan"]
    assert all(abs(scan["x"][0] - x_c) * scan["L"] ** y_t < 0.3 for scan in scans)
    assert any(abs(scan["x"][0] - x_c) * scan["L"] ** y_t < 0.05 for scan in scans)
    assert scans[-1]["L"] > max(SIZES)
    assert f"loopworm run {tmp_path}/report/next.toml -o '{tmp_path}/my run.store'" in text


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((0.25243, 0.00031), "0.2524(3)"),
        ((1.2753, 0.0121), "1.275(12)"),
        ((0.5, 0.00096), "0.5000(10)"),
        ((1234.5, 31.0), "1230(30)"),
        ((12.34, 1.5), "12.3(15)"),
        ((-0.25, 0.004, 0.0012), "-0.250(4)(1)"),
        ((0.711, 0.0003, 0.005), "0.711(1)(5)"),
        ((12.34, 1.5, 0.01), "12.3(15)(1)"),
        ((-0.0001, 0.3), "0.0(3)"),
        ((1234567.0, 4000.0), "1.235(4)e6"),
        ((1.23e-6, 4e-8), "1.23(4)e-6"),
        ((0.711, 0.005, 0.0), "0.711(5)(0)"),
    ],
)
def test_errors_in_brackets(arguments, text):
    assert with_errors(*arguments) == text


def test_a_closed_pipe_is_no_failure_but_a_full_disk_is(tmp_path):
    def analyze(output):
        words = [sys.executable, "-m", "loopworm", "merged.csv", "--no-figures"]
        with open(output, "wb") as stdout:
            done = subprocess.run(words, cwd=tmp_path, stdout=stdout, stderr=subprocess.PIPE)
        return done.returncode, done.stderr.decode()

    write_csv(tmp_path / "merged.csv", RATIO)
    reader, writer = os.pipe()
    os.close(reader)
    assert analyze(writer) == (0, "")
    code, message = analyze("/dev/full")
    assert code == 1
    assert "cannot write the standard output" in message
    assert "Traceback" not in message
