"""All that differs between a command as shown and as run: its budget, and the machine's size."""

import re

SAMPLES, REPLICAS, LARGEST_L = 400, 2, 32
#: Open MPI has one slot for each core, however many threads that has.
with open("/proc/cpuinfo", encoding="ascii", errors="replace") as _file:
    RANKS = 1 if len(set(re.findall(r"core id.*", _file.read()))) == 1 else 2

_SHELL = [
    (r"(--budget[ =])\S+", r"\g<1>1s"),
    (r"(mpirun -n )\d+", rf"\g<1>{RANKS}"),
    (r"(--samples )\S+", rf"\g<1>{SAMPLES}"),
    (r"(--replicas )\d\d*", rf"\g<1>{REPLICAS}"),
    (r"(--burn-in )\d{3,}", r"\g<1>50"),
    (r"(--L )(?:64|\d{3,})\b(?!,)", rf"\g<1>{LARGEST_L}"),
    (r"(--algorithm worm .*--samples )\S+", r"\g<1>20"),
    # Without a campaign, and without flags that say otherwise, a run is long.
    (r"loopworm run (?!.*(--samples|\$))(?=.*--n )", rf"\g<0>--samples {SAMPLES} "),
    (r"loopworm run (?!.*(--replicas|\$))(?=.*--n )", rf"\g<0>--replicas {REPLICAS} "),
    # The private cluster has two small nodes in one partition.
    (r"(--partition=)\w+", r"\1main"),
    (r"(--nodes=)\d+", r"\g<1>2"),
    (r"(--ntasks-per-node=)\d+", r"\g<1>1"),
    (r"(submit-array\.sh \S+ \S+ )\d+", r"\g<1>2"),
    (r"(--array=)\S+", r"\g<1>1"),
    # The other suites run these tests, so here it is enough that the command selects some.
    (r"--gtest_filter=", r"--gtest_list_tests \g<0>"),
    (r"\bpytest ", r"\g<0>--collect-only "),
    (r"\$\(seq \d+\)", "$(seq 1)"),
    (r"(--benchmark_min_time=)\S+(.*)/L:\d+/", r"\g<1>0.01\2/L:8/"),
    (r"(cost_model\.py \S+ )\S+", r"\g<1>0.01"),
    (r"against_clusters\.py .*", r"\g<0> --L 8 --seconds 2"),
    (r"general_steps\.py .*", r"\g<0> --seconds 0.05 --sides 12 --sites 500 --memory-side 16"),
    (r"-m calibration [a-z-]+", r"\g<0> --sets 1"),
    (r"-m calibration\.(references|known_answers \d+)", r"\g<0> --print-only"),
    (r"-m calibration\.studies \S+", r"\g<0> --studies 1"),
]


def shortened_command(command):
    for pattern, replacement in _SHELL:
        command = re.sub(pattern, replacement, command)
    return command


def shortened_python(code):
    return re.sub(r'(budget ?= ?)"[^"]*"', r'\1"1s"', code)


def shortened_campaign(text):
    for key, most in (("samples", SAMPLES), ("replicas", REPLICAS), ("burn_in", 50), ("bins", 20)):
        text = re.sub(
            rf"\b({key} = )([\d._e]+)",
            lambda match, most=most: f"{match[1]}{min(int(float(match[2])), most)}",
            text,
        )
    return text
