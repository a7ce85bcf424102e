"""Arithmetic as ALPS writes it, such as a*sqrt(3)/2. It is parsed, and never run as code."""

import math
import re
from collections.abc import Callable, Mapping

from loopworm._errors import InputError

_TOKEN = re.compile(r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?|[A-Za-z_][\w']*|\S", re.ASCII)
_FUNCTIONS: dict[str, Callable[[float], float]] = {"abs": abs} | {
    name: getattr(math, name)
    for name in ("sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "exp", "log")
}
_DEEPEST = 50


class Arithmetic:
    """Numbers, + - * / ^, brackets, pi, the functions above, and parameters."""

    def __init__(self, parameters: Mapping[str, str]) -> None:
        self._parameters = parameters
        #: Each is worked out once, so that parameters made of parameters cannot take long.
        self._known: dict[str, float] = {}

    def value(self, text: str) -> float:
        try:
            if math.isfinite(value := self._whole(text, 0)):
                return value
            cause = "it is not finite"
        except InputError as error:
            cause = str(error)
        except (ArithmeticError, ValueError):
            cause = "it has no real value"
        raise InputError(f"cannot work out {text[:60]!r}: {cause}")

    def _whole(self, text: str, depth: int) -> float:
        tokens = ["", *reversed(_TOKEN.findall(text))]  # The next is last, and "" ends them.
        value = self._sum(tokens, depth)
        _expect("", tokens)
        return value

    def _sum(self, tokens: list[str], depth: int) -> float:
        value = self._product(tokens, depth)
        while tokens[-1] in ("+", "-"):
            value += self._product(tokens, depth)  # Which takes the sign.
        return value

    def _product(self, tokens: list[str], depth: int) -> float:
        value = self._power(tokens, depth)
        while tokens[-1] in ("*", "/"):
            is_division, factor = tokens.pop() == "/", self._power(tokens, depth)
            value = value / factor if is_division else value * factor
        return value

    def _power(self, tokens: list[str], depth: int) -> float:
        if depth > _DEEPEST:
            raise InputError("it nests too deeply, or a parameter depends on itself")
        if tokens[-1] in ("+", "-"):
            return (1 if tokens.pop() == "+" else -1) * self._power(tokens, depth + 1)
        base = self._operand(tokens, depth + 1)
        if tokens[-1] != "^":
            return base
        tokens.pop()
        return math.pow(base, self._power(tokens, depth + 1))

    def _operand(self, tokens: list[str], depth: int) -> float:
        token = tokens.pop()
        if token in _FUNCTIONS and tokens[-1] == "(":
            return _FUNCTIONS[token](self._operand(tokens, depth))
        if token == "(":
            value = self._sum(tokens, depth)
            _expect(")", tokens)
            return value
        if re.match(r"\.?[0-9]", token):
            return float(token)
        if token in self._parameters:
            if token not in self._known:
                self._known[token] = self._whole(self._parameters[token], depth)
            return self._known[token]
        if token.lower() == "pi":
            return math.pi
        if token[:1].isalpha():
            raise InputError(
                f"{token[:40]!r} is no known function, and no PARAMETER with a default"
            )
        raise InputError(f"expected a number, not {token!r}" if token else "it ends too soon")


def _expect(token: str, tokens: list[str]) -> None:
    if (found := tokens.pop()) != token:
        raise InputError(f"{found[:40]!r} is out of place" if found else "a bracket is not closed")
