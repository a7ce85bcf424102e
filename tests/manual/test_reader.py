"""The tests of the manual can fail: they find each kind of command, and hide no fault."""

import pytest

from commands import Step, steps_of_page
from reader import Reader

PAGE = """Use `loopworm run`, as in `loopworm run a.toml
--dry-run` or `loopworm merge STORE`, with `--seed 1`.

```toml
# a.toml
n = 1
```

```sh
# A remark.
some-new-tool --flag \\
  more
for k in 1 2; do
  echo $k
done
```

```
$ loopworm status a.store
n=1 on star
```

```python
import loopworm
```
"""


def test_every_kind_of_command_is_found():
    assert [(step.kind, step.line, step.text.split()[-1]) for step in steps_of_page(PAGE)] == [
        ("synopsis", 1, "run"),
        ("inline", 1, "--dry-run"),
        ("synopsis", 2, "STORE"),
        ("file", 5, "1"),
        ("shell", 11, "more"),
        ("shell", 13, "done"),
        ("shell", 19, "a.store"),
        ("python", 24, "loopworm"),
    ]


def test_a_reader_inherits_no_help(tmp_path, monkeypatch):
    (tmp_path / "loopworm").touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    monkeypatch.setenv("LOOPWORM", str(tmp_path / "loopworm"))
    monkeypatch.setenv("OMPI_ALLOW_RUN_AS_ROOT", "1")
    with Reader(tmp_path) as reader:
        assert not reader.run("echo -n $LOOPWORM$OMPI_ALLOW_RUN_AS_ROOT")
        with pytest.raises(AssertionError, match="exited 127"):
            reader.run("loopworm --version")


@pytest.mark.parametrize("command", ["false | cat", "false; true", "false && true", "if true"])
def test_any_failure_within_a_command_counts(tmp_path, command):
    with Reader(tmp_path) as reader, pytest.raises(AssertionError, match="exited"):
        reader.follow(Step("shell", command, 1))
