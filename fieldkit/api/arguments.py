"""Arguments are checked by the same rules as the keys of survey.toml."""

from collections.abc import Sequence

from fieldkit.problems import Problems
from fieldkit.survey.validation import Model, validate


def checked(model: type[Model], **arguments: object) -> Model:
    """An argument that is None counts as not given."""
    problems = Problems()
    given = {key: value for key, value in arguments.items() if value is not None}
    record = validate(model, given, lambda key, message: problems.error("", key, message))
    problems.raise_errors()
    assert record
    return record


def names_of(methods: str | Sequence[str] | None) -> Sequence[str]:
    return [methods] if isinstance(methods, str) else methods or ()
