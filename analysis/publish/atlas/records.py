"""The most precise published critical points that a search showed: μ of walks, and K_c of spins.

None enters a fit. docs/results.md gives the sources.
"""

RECORDS = {
    "cubic-walk": "4.684039931(27)",
    "bcc-walk": "6.530511501(84)",
    "fcc-walk": "10.03705785(14)",
    "cubic-Ising": "0.221654626(5)",
    "bcc-Ising": "0.1573725(5)",
    "fcc-Ising": "0.1020707(2)",
    "diamond-Ising": "0.3697398(1)",
    "cubic-XY": "0.45416476(10)",
    "cubic-Heisenberg": "0.693003(2)",
}
#: A value was published, but we could not read it.
UNREAD = {
    "diamond-walk",
    "hcp-Ising",
    "pyrochlore-Ising",
    "bcc-XY",
    "fcc-XY",
    "pyrochlore-XY",
    "bcc-Heisenberg",
    "fcc-Heisenberg",
    "pyrochlore-Heisenberg",
}


def value_and_error(record: str) -> tuple[float, float]:
    value, last_digits = record.removesuffix(")").split("(")
    return float(value), int(last_digits) / 10 ** len(value.partition(".")[2])
