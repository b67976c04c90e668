"""What fieldkit has to say about its input: errors, warnings and stated assumptions."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from typing import Literal, get_args

Severity = Literal["error", "warning", "note"]
FileName = str | PathLike[str]


@dataclass(frozen=True)
class Problem:
    """One remark on the input. An error stops the work; a note states an assumption."""

    file: str
    place: str
    message: str
    severity: Severity = "error"

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}: {self.message}" if where else self.message


class InputError(ValueError):
    """The input cannot be used. ``problems`` holds every error that was found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    @classmethod
    def at(cls, file: FileName, place: str, message: str) -> "InputError":
        return cls(Problem(str(file), place, message))


class InputWarning(UserWarning):
    """The input was used, with a doubt or an assumption that the engineer should know of."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem = problem


class Problems:
    """Collects remarks, each once, so that all of them can be shown together."""

    def __init__(self) -> None:
        self._found: dict[Problem, None] = {}

    def __iter__(self) -> Iterator[Problem]:
        return iter(self._found)

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self if problem.severity == "error"]

    def extend(self, problems: Iterable[Problem]) -> None:
        self._found.update(dict.fromkeys(problems))

    def error(self, file: FileName, place: str, message: str) -> None:
        self.extend([Problem(str(file), place, message, "error")])

    def warn(self, file: FileName, place: str, message: str) -> None:
        self.extend([Problem(str(file), place, message, "warning")])

    def note(self, file: FileName, place: str, message: str) -> None:
        self.extend([Problem(str(file), place, message, "note")])

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Record an InputError and carry on after the block."""
        try:
            yield
        except InputError as error:
            self.extend(error.problems)

    def condensed(self) -> list[Problem]:
        """Errors, then warnings, then notes. A remark that holds for many places is given once."""
        places: dict[Problem, list[str]] = {}
        for problem in self:
            shared = problem if problem.severity == "error" else replace(problem, place="")
            places.setdefault(shared, []).append(problem.place)
        merged = [replace(problem, place=listing(where, 4)) for problem, where in places.items()]
        return sorted(merged, key=lambda problem: get_args(Severity).index(problem.severity))

    def raise_errors(self) -> None:
        if errors := self.errors:
            raise InputError(*errors)


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that ``word`` is most likely a misspelling of."""
    by_folded = {choice.casefold(): choice for choice in choices}
    matches = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The likely mend for a word that is not among the choices, as a sentence."""
    choices = list(choices)
    if match := nearest(word, choices):
        return f"Did you mean '{match}'?"
    return f"Choose from {listing(choices, most=12, joint='or')}." if choices else "There are none."


def listing(items: Iterable[object], most: int = 6, joint: str = "and") -> str:
    """Items as running text, cut short after ``most``: "a, b and 4 more"."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return f" {joint} ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def printable(text: object) -> str:
    """With a space for each control character, which a terminal or a drawing would act on."""
    return "".join(letter if letter.isprintable() else " " for letter in str(text))
