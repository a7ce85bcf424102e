"""What a person sees at 80 columns, and that a pipe gets what scripts expect."""

import contextlib
import fcntl
import os
import pty
import re
import signal
import struct
import termios

import pytest

from stores import campaign, merged

SCAN = ["--n", 1, "--x", "0.516,0.517,0.518,0.519,0.52", "--L", "6,8,12", "--samples", 500]
DURATION = r"(<1|0\.\d\d|\d+(\.\d)?) (ms|s|min|h)\b"


class Terminal:
    def __init__(self, loopworm, *arguments, **options):
        self.ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
        streams = {"stdout": theirs, "stderr": theirs}
        self.job = loopworm.start(*arguments, env={"TERM": "xterm"}, **streams, **options)
        os.close(theirs)
        self.bytes = b""

    def read(self, until=None):
        with contextlib.suppress(OSError):  # Linux reports the end as an error.
            while not (until and re.search(until, self.bytes.decode())):
                self.bytes += os.read(self.ours, 65536)
        return self.bytes.decode().replace("\r\n", "\n")

    def finish(self, expect=0):
        text = self.read()
        os.close(self.ours)
        assert self.job.wait(60) == expect, text
        return text


def screen(loopworm, *arguments, **options):
    text = Terminal(loopworm, *arguments, **options).finish()
    assert max(map(len, text.splitlines())) <= 80, text
    return text


@pytest.fixture(scope="module")
def scan(module_loopworm):
    module_loopworm("run", *SCAN, "-o", "scan.store")
    return module_loopworm


def printed_values(loopworm):
    """{(x, L, observable): value(error)} of the full table."""
    values = {}
    for paragraph in loopworm("merge", "scan.store").stdout.split("\n\n"):
        if point := re.match(r"n=1 x=(\S+) L=(\d+):", paragraph):
            for name, value, *_ in map(str.split, paragraph.splitlines()[2:]):
                values[(*point.groups(), name)] = value
    return values


def cells(line):
    """Without the letters of footnotes."""
    return [word for word in line.split() if not re.fullmatch("[a-i]+", word)]


@pytest.mark.parametrize("verb", ["", "run", "status", "merge", "configuration", "lattices"])
def test_help_fits(loopworm, verb):
    assert screen(loopworm, *verb.split(), "--help").startswith("Usage: loopworm")


def test_fifteen_points_fill_one_screen_with_the_numbers_of_the_full_table(scan):
    lines, values = screen(scan, "merge", "scan.store").splitlines(), printed_values(scan)
    assert len(lines) <= 23
    header = lines[1].split()
    assert header[:5] == ["L", "x", "Wopen", "R", "chi"]
    rows = list(map(cells, lines[2:17]))
    assert {(x, L) for L, x, *_ in rows} == {key[:2] for key in values}
    for L, x, *shown in rows:
        assert shown == [values[x, L, name] for name in header[2:]]


def test_only_gives_x_against_L(scan):
    tables, values = screen(scan, "merge", "scan.store", "--only", "r,chi"), printed_values(scan)
    assert tables == scan("merge", "scan.store", "--only", "R", "--only", "chi, R").stdout
    for name, table in zip(("R", "chi"), tables.split("\n\n"), strict=False):
        title, header, *rows = table.splitlines()
        assert title == f"{name} at n=1 on hydrogen-peroxide"
        assert header.split() == ["x", "L=6", "L=8", "L=12"]
        assert len(rows) == 5
        for x, *shown in map(cells, rows):
            assert shown == [values[x, L, name] for L in ("6", "8", "12")]


def test_only_filters_records_but_not_the_file(scan):
    printed = scan("merge", "scan.store", "--only", "Lp,Qb", "--format", "csv", "-o", "all.csv")
    assert {line.split(",")[5] for line in printed.stdout.splitlines()[1:]} == {"Lp"}
    assert "No point has measured Qb" in printed.stderr
    everything = (scan.directory / "all.csv").read_text().splitlines()
    assert len(everything) == 1 + len(merged(scan, "scan.store"))


def test_a_misspelt_observable_is_refused_before_any_work(scan):
    refused = scan("merge", "scan.store", "--only", "Wopn", "-o", "never.h5", expect=2)
    assert "Did you mean `Wopen`?" in refused.stderr
    assert not (scan.directory / "never.h5").exists()


def test_a_wide_table_goes_on_below_and_flags_are_explained(loopworm):
    sizes = list(range(4, 26, 2))
    flags = ["--n", 1, "--x", 0.5, "--samples", 40, "--bins", 4, "--replicas", 2]
    loopworm("run", *flags, "--L", *sizes, "-o", "s")
    text = screen(loopworm, "merge", "s", "--only", "Wopen")
    assert re.findall(r"L=(\d+)", text) == list(map(str, sizes))
    assert len(re.findall(r"\) a", text)) == len(sizes)
    assert "\na  few_bins: " in text


def test_the_written_file_and_the_next_command_are_named(scan):
    text = screen(scan, "merge", "scan.store", "-o", "my merged.h5")
    assert "`loopworm-analyze 'my merged.h5' -o report`" in text
    piped = scan("merge", "scan.store", "-o", "my merged.h5")
    assert (piped.stdout, piped.stderr) == (scan("merge", "scan.store").stdout, "")


def test_a_dry_run_fits_and_gives_times_with_units(loopworm):
    flags = ["--lattice", "hyperhoneycomb", "--n", "0,2.5", "--x", 0.5180815, "--L", "2,256"]
    text = screen(loopworm, "run", *flags, "--samples", "1e7", "--dry-run")
    assert len(re.findall(rf"^ *\d+ +0.5180815 .* {DURATION}$", text, re.MULTILINE)) == 4
    assert re.search(rf"core time: +roughly {DURATION}", text)


def test_mpirun_into_a_pipe_is_no_terminal(loopworm):
    piped = loopworm("run", *SCAN, "--dry-run").stdout
    assert piped.split()[:2] == ["lattice", "algorithm"]
    assert loopworm("run", *SCAN, "--dry-run", ranks=2).stdout == piped
    assert "core time" in screen(loopworm, "run", *SCAN, "--dry-run", ranks=2)


def test_the_bar_goes_on_where_status_stands(loopworm):
    # The large size has half of the bins and nearly all of the work.
    for sizes, bins in (("4", 400), ("32", 100)):
        loopworm("run", *campaign(bins, sizes=sizes, replicas=1, per_bin=200), "-o", "s")
    flags = [*campaign(400, sizes="4,32", replicas=1, per_bin=200), "-o", "s"]

    def stopped_run():
        run = Terminal(loopworm, "run", *flags)
        run.read(until=r"left on 1 rank")
        run.job.send_signal(signal.SIGUSR1)
        return map(int, re.findall(r"(\d+)%, (\d+) of 800 bins", run.finish(75))[-1])

    def standing():
        text = screen(loopworm, "status", "s")
        assert re.search(rf"Core time: {DURATION} spent, about {DURATION} left", text)
        return map(int, re.search(r"(\d+)% of the work is done: (\d+) of 800 bins", text).groups())

    for shown, bins in (stopped_run(), standing(), stopped_run(), standing()):
        assert 500 <= bins < 800
        assert shown == pytest.approx((bins - 400) / 4, abs=2)
