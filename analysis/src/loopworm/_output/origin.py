"""Which results a reader must not take for measurements."""

from loopworm._analysis import JOINT, Analysis


def given_by_priors(analysis: Analysis) -> list[str]:
    """Those that are held, or have most of their variance from the user's priors or their own."""
    joint, found = analysis.joint, []
    for row in analysis.headline:
        # T_c and its kin have no budget of their own, and follow x_c.
        name = row.parameter if joint and row.parameter in joint.budget else "x_c"
        if joint and row.observable == JOINT:
            variances = joint.fit.variances(name)
            given = variances["priors"] + variances.get(name, 0)
            if 2 * given >= sum(variances.values()):
                found.append(row.parameter)
    return found
