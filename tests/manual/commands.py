"""Finds the commands that a page, a help text or a comment shows."""

import re
import subprocess
from dataclasses import dataclass

_OURS = r"(?:\./|(?:[\w.~]+/)*bin/|build/)?loopworm(?:-study|-analyze|-cell)?"
_SCRIPT = r"[\w./-]+\.(?:sh|sbatch)|\.ci/(?:run|tidy)|(?:build/tests|tests/bench)/[\w/]+(?:\.py)?"
_TOOL = r"(?:[\w.~]+/)*(?:pip|python3?|pytest|cmake|ctest|cpack|cd|export)"
_LAUNCHER = r"(?:mpirun|mpiexec|srun|salloc|sbatch)\b.*? "
#: How a command begins where no ```sh says that it is one.
_START = re.compile(rf"(?:\w+=\S+ )*(?:(?:{_LAUNCHER})?(?:{_OURS}|{_SCRIPT})(?: |$)|{_TOOL} )")
#: STORE or [--flag], but not $HOME, NAME=value or -DOPTION.
_PLACEHOLDER = re.compile(r"(?<![\w$-])[A-Z]{3,}(?![\w=])|\[-|\.\.\.|…")
#: Such as `loopworm run --dry-run` or `jobs/quickstart.sh` in a sentence.
_NAME = re.compile(r"(?:\S+|(?:mpirun |srun )?loopworm [a-z]+)(?: --(?!help|version)[\w-]+)*")
_BLOCK_OR_SPAN = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$|`([^`]+)`", re.M | re.S)


@dataclass(frozen=True)
class Step:
    """`kind` is one of:

    shell      a command in a block
    inline     a command in a sentence, whose `cd` or `export` does not last
    python     a block of Python
    file       a block whose first line names a file, as in `# ising.toml`
    synopsis   the form of a command, or its mere name
    """

    kind: str
    text: str
    line: int


def steps_of_page(page):
    for match in _BLOCK_OR_SPAN.finditer(page):
        indent, language, block, span = match.groups()
        line = page.count("\n", 0, match.start()) + 1
        if span:
            span = " ".join(span.split()).replace(r"\|", "|")
            if _START.match(span):
                is_form = _NAME.fullmatch(span) or _PLACEHOLDER.search(span)
                yield Step("synopsis" if is_form else "inline", span, line)
            continue
        block = re.sub(f"(?m)^{indent}", "", block)
        if language in ("sh", "bash", "shell"):
            yield from _commands(block, line + 1)
        elif block.startswith("%%writefile "):
            yield Step("file", block.replace("%%writefile", "#", 1), line + 1)
        elif language in ("python", "py"):
            yield Step("python", block, line + 1)
        elif re.match(r"# [\w-]+\.\w+\n", block):
            yield Step("file", block, line + 1)
        elif language in ("", "console"):
            yield from steps_of_text(block, line + 1, indent=r"(?:\$ )?")


def steps_of_text(text, first_line=1, indent=" +"):
    """The commands that stand on lines of their own, after `indent`."""
    for match in re.finditer(rf"(?m)^{indent}((?:.*\\\n)*.+(?:\n +\[.*)*)", text):
        command, line = match[1], first_line + text.count("\n", 0, match.start())
        if _START.match(command) or match[0].startswith("$ "):
            is_form = _PLACEHOLDER.search(command.partition(" #")[0])
            yield Step("synopsis" if is_form else "shell", command, line)


def _commands(block, first_line):
    pending = []
    for number, line in enumerate(block.splitlines(), first_line):
        if pending or not re.fullmatch(r"\s*(#.*)?", line):
            pending.append(line)
        if pending and _is_complete("\n".join(pending)):
            yield Step("shell", "\n".join(pending), number + 1 - len(pending))
            pending = []
    if pending:  # It will fail, with the shell's own complaint.
        yield Step("shell", "\n".join(pending), number + 1 - len(pending))


def _is_complete(command):
    parsed = subprocess.run(["bash", "-n", "-c", command], capture_output=True, check=False)
    return not (command.endswith("\\") or parsed.returncode or parsed.stderr)
